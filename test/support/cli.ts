import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { packagePath } from '../../src/package.js';
import { clientOf } from './client.js';

const inherited = Object.entries(process.env).filter(([name]) => !/^(SPANLEDGER|GOCLAW|OTEL)_/.test(name));

export const SPANLEDGER = [process.execPath, packagePath('bin/spanledger.js')];
export const FREE_PORTS = { SPANLEDGER_GRPC_PORT: '0', SPANLEDGER_HTTP_PORT: '0' };

/** Starts the built command. It is stopped when the test ends, if it has not ended by then. */
export function spawnCli(args, { env = {}, cwd, launcher = SPANLEDGER } = {}) {
  const child = spawn(launcher[0], [...launcher.slice(1), ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await ended;
  });
  return { child, output, ended };
}

/** Runs the built command to its end: `{code, stdout, stderr}`. */
export function runCli(args, { input, ...options } = {}) {
  const { child, ended } = spawnCli(args, options);
  child.stdin.on('error', () => {}).end(input);
  return ended;
}

/** Runs `spanledger serve` on free ports, and waits for its ready line. */
export function serve(env, args = []) {
  return whenReady(spawnCli(['serve', ...args], { env: { ...FREE_PORTS, ...env } }));
}

/** A spawned daemon with a client for it, once it has logged its ready line. */
export async function whenReady(process) {
  const logs = () =>
    process.output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const findReady = () => logs().find((record) => record.msg === 'ready');
  await expect.poll(() => findReady() !== undefined || process.child.exitCode !== null).toBe(true);
  const ready = findReady();
  if (!ready) throw new Error(`The daemon did not start: ${(await process.ended).stderr}`);
  return { ...process, ...clientOf({ url: ready.url, grpcPort: ready.grpc_port }), ready, logs };
}

/** A folder that is removed when the test ends. */
export async function temporaryFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'spanledger-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export async function temporaryFile(name, content) {
  const path = join(await temporaryFolder(), name);
  await writeFile(path, content);
  return path;
}
