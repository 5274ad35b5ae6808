import { execFile } from 'node:child_process';
import { cp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../../../src/package.js';

export const sourcePath = (...parts) => packagePath(join('test/interop', ...parts));
export const cachePath = (...parts) => sourcePath('.cache', ...parts);

/** At low priority, so that the tests of a toolchain that is ready are not starved. */
async function build(command, args, { cwd, env = {} } = {}) {
  try {
    await promisify(execFile)('nice', [command, ...args], { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 26 });
  } catch (error) {
    if (error.code === 127) throw new Error(`These tests need ${command} on the PATH. See CONTRIBUTING.md.`);
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** Installs into an empty folder, unless the same list of versions is installed there already. */
async function installOnce(toolchain, versionsFile, install) {
  const folder = cachePath(toolchain);
  const stamp = join(folder, 'installed');
  const versions = await readFile(sourcePath(toolchain, versionsFile), 'utf8');
  const upToDate = versions === (await readFile(stamp, 'utf8').catch(() => undefined));
  if (!upToDate) await rm(folder, { recursive: true, force: true });
  await cp(sourcePath(toolchain), folder, { recursive: true });
  if (upToDate) return;
  await install(folder);
  await writeFile(stamp, versions);
}

export const installNode = () =>
  installOnce('node', 'package-lock.json', (cwd) =>
    build('npm', ['ci', '--ignore-scripts', '--engine-strict', '--no-audit'], { cwd }),
  );

export const installPython = () =>
  installOnce('python', 'requirements.txt', async (cwd) => {
    await build('python3', ['-m', 'venv', 'venv'], { cwd });
    await build('venv/bin/pip', ['install', '--no-deps', '--no-compile', '-r', 'requirements.txt'], { cwd });
  });

export const installJava = () =>
  installOnce('java', 'pom.xml', (cwd) =>
    build('mvn', ['--batch-mode', '--quiet', '-Dmaven.repo.local=repository', 'dependency:copy-dependencies'], { cwd }),
  );

/** Unoptimised, which saves much of the Collector's compile time. */
export function buildGo() {
  const flags = ['-modcacherw', '-trimpath', '-buildvcs=false', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
  return build('go', ['build', ...flags, '-o', cachePath('go/bin/'), './...'], {
    cwd: sourcePath('go'),
    env: { GOMODCACHE: cachePath('go/modules'), GOCACHE: cachePath('go/build'), CGO_ENABLED: '0' },
  });
}
