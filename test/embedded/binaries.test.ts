import { chmodSync, cpSync, existsSync, lstatSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { postgresAccount } from '../../src/embedded/account.js';
import { platformPackage, prepareBinaries } from '../../src/embedded/binaries.js';
import { clusterUrl, prepareCluster } from '../../src/embedded/cluster.js';
import { serverNameOf } from '../../src/embedded/processes.js';
import { supervise } from '../../src/embedded/supervisor.js';
import { createLogger } from '../../src/runtime/logger.js';
import { isRoot, query, temporaryFolder } from './fixtures.js';

const account = postgresAccount();

/** The package as npm leaves it when it skips install scripts. */
function packageWithoutLinks(mode) {
  const folder = temporaryFolder();
  cpSync(platformPackage(), folder, { recursive: true, filter: (path) => !lstatSync(path).isSymbolicLink() });
  chmodSync(folder, mode);
  return folder;
}

async function prepare(packageDir, dataDir = temporaryFolder()) {
  const serverName = serverNameOf(dataDir);
  const binaries = await prepareBinaries(packageDir, account, serverName);
  onTestFinished(binaries.release);
  return { dataDir, serverName, binaries, account };
}

async function expectToServe(installation) {
  await prepareCluster(installation.dataDir, installation.binaries, account);
  const server = await supervise(installation, createLogger({ level: 'silent', env: 'test' }));
  try {
    // PL/pgSQL is a library that Postgres loads on first use.
    expect(await query(await clusterUrl(installation.dataDir, server.port), "do 'begin end'; select 1")).toBe(1);
  } finally {
    await server.stop();
  }
}

test('Postgres runs where npm skipped install scripts', async () => {
  await expectToServe(await prepare(packageWithoutLinks(0o755)));
});

test('a package that Postgres cannot use in place is run from a copy, which goes afterwards', async () => {
  // For root the package is closed to "nobody"; for others it is read-only.
  const packageDir = packageWithoutLinks(0o700);
  if (!isRoot) chmodSync(join(packageDir, 'native/lib'), 0o555);
  onTestFinished(() => chmodSync(join(packageDir, 'native/lib'), 0o755));

  const abandoned = await prepare(packageDir);
  const installation = await prepare(packageDir, abandoned.dataDir);
  expect(installation.binaries.postgres).not.toContain(packageDir);
  expect(existsSync(abandoned.binaries.postgres)).toBe(false);
  await expectToServe(installation);

  await installation.binaries.release();
  expect(existsSync(installation.binaries.postgres)).toBe(false);
});

test('binaries that do not run on this system point to database.url', async () => {
  const packageDir = packageWithoutLinks(0o755);
  // What a program linked for glibc meets on musl: its loader is missing.
  writeFileSync(join(packageDir, 'native/bin/postgres'), '#!/no/such/loader\n');
  await expect(prepare(packageDir)).rejects.toThrow(/needs glibc.*database\.url/);
});

test('a platform without binaries points to database.url', () => {
  expect(() => platformPackage('sunos-x64')).toThrow(/sunos-x64: set database\.url/);
});
