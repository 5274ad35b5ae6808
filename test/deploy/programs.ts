import { execFile } from 'node:child_process';
import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { packagePath } from '../../src/package.js';

// `npm run` describes this project in variables, which a user's shell does not have.
const OURS = /^(npm_(package|lifecycle|command|config_(local_prefix|loglevel))|SPANLEDGER_|NODE_ENV$)/;
const shellEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name))),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(':'),
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
};

/** Runs a program to its end: `{code, stdout, stderr}`. */
export function attempt([program, ...args], { cwd, env, input } = {}) {
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { cwd, env: { ...shellEnv, ...env } }, (error, stdout, stderr) => {
      if (error?.code === 'ENOENT') reject(new Error(`${program} is not installed: see docs/deployment.md#tests.`));
      else resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
    child.stdin.on('error', () => {}).end(input);
  });
}

/** The output of a program that must succeed. */
export async function run(command, options?) {
  const { code, stdout, stderr } = await attempt(command, options);
  expect(code, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout.trim();
}

/** A folder for a whole file's tests. Gives a function that names a path in it. */
export function useFolder() {
  let folder = '';
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'spanledger-'));
  });
  afterAll(() => rm(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}

/** Makes a git repository of the working tree, so that what is not yet committed is tested too. */
export async function commitWorkingTree(folder) {
  await run(['git', 'init', '--quiet', folder]);
  const git = ['git', `--git-dir=${folder}/.git`, '-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  await run([...git, '--work-tree=.', 'add', '--all'], { cwd: packagePath('.') });
  await run([...git, 'commit', '--quiet', '--no-gpg-sign', '--no-verify', '--message=Test'], { cwd: folder });
  await run([...git, 'reset', '--quiet', '--hard'], { cwd: folder });
}

/** Copies a file or folder to the same path under another root. */
export function copyUnder(root, path) {
  return cp(path, join(root, path), { recursive: true, dereference: true });
}
