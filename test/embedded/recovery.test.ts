import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { postgresAccount, spawnOptions } from '../../src/embedded/account.js';
import { serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { runningEmbeddedUrl } from '../../src/embedded/server.js';
import { postmasterPid, query, readNote, start, startInChild, temporaryFolder, writeNote } from './fixtures.js';

const livingPids = (dataDir) => serverProcesses(serverNameOf(dataDir)).map(({ pid }) => pid);

test('after kill -9 of the daemon, the next start takes over its server and data', async () => {
  const dataDir = temporaryFolder();
  const killed = await startInChild(dataDir);
  await writeNote(killed.url);
  const orphan = postmasterPid(dataDir);
  await killed.kill();
  expect(livingPids(dataDir)).toContain(orphan);
  expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();

  const next = await start(dataDir);
  expect(await readNote(next.url)).toBe('kept');
  expect(livingPids(dataDir)).not.toContain(orphan);
  expect(next.logged[0]).toContain('Taking over');
});

test('after kill -9 of both daemon and Postgres, the next start recovers the data', async () => {
  const dataDir = temporaryFolder();
  const killed = await startInChild(dataDir);
  await writeNote(killed.url);
  await killed.kill();
  process.kill(postmasterPid(dataDir), 'SIGKILL');

  expect(await readNote((await start(dataDir)).url)).toBe('kept');
});

test('a pid file that is empty, garbled or names a stranger blocks no start, and the stranger lives', async () => {
  const dataDir = temporaryFolder();
  const pidFile = join(dataDir, 'postgres/postmaster.pid');
  const first = await start(dataDir);
  const written = readFileSync(pidFile, 'utf8');
  await first.stop();
  // Postgres overlooks the processes of other users by itself.
  const stranger = spawn('sleep', ['60'], spawnOptions(postgresAccount(), '/'));
  onTestFinished(() => void stranger.kill());

  for (const content of [written.replace(/^\d+/, String(stranger.pid)), '', '\0\0\0\0']) {
    writeFileSync(pidFile, content);
    const server = await start(dataDir);
    expect(await query(server.url, 'select 1')).toBe(1);
    await server.stop();
  }
  expect([stranger.exitCode, stranger.signalCode]).toEqual([null, null]);
});

test('starting on a copy of a running folder leaves the original running', async () => {
  const [dataDir, copy] = [temporaryFolder(), temporaryFolder()];
  const original = await start(dataDir);
  const pid = postmasterPid(dataDir);
  execFileSync('cp', ['-R', join(dataDir, 'postgres'), copy]);

  await (await start(copy)).stop();
  expect(await query(original.url, 'select 1')).toBe(1);
  expect(postmasterPid(dataDir)).toBe(pid);
});

test('a killed Postgres comes back at the same URL, though a busy backend outlived it', async () => {
  const dataDir = temporaryFolder();
  const { url, logged } = await start(dataDir);
  await writeNote(url);
  const busy = query(url, "set statement_timeout = '50s'; do 'begin loop end loop; end'").catch((error) => error);
  const running = "select count(*)::int from pg_stat_activity where state = 'active' and query like 'set %'";
  await expect.poll(() => query(url, running)).toBe(1);

  process.kill(postmasterPid(dataDir), 'SIGKILL');
  await expect.poll(() => logged.at(-1)).toContain('running again');
  expect(await readNote(url)).toBe('kept');
  expect(await busy).toBeInstanceOf(Error);
  expect(logged).toContain('The embedded Postgres died; restarting it');
});

test('a restart that fails is tried again until it works', async () => {
  const dataDir = temporaryFolder();
  const { url, logged } = await start(dataDir);
  const settingsFile = join(dataDir, 'postgres/postgresql.auto.conf');
  writeFileSync(settingsFile, 'no_such_setting = 1\n');

  process.kill(postmasterPid(dataDir), 'SIGKILL');
  await expect.poll(() => logged.at(-1)).toContain('no_such_setting');
  expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();
  writeFileSync(settingsFile, '');
  await expect.poll(() => logged.at(-1)).toContain('running again');
  expect(await query(url, 'select 1')).toBe(1);
});

test('a stop just after a crash leaves nothing running', async () => {
  const dataDir = temporaryFolder();
  const { url, logged, stop } = await start(dataDir);
  process.kill(postmasterPid(dataDir), 'SIGKILL');
  await expect.poll(() => logged.join()).toContain('died');

  await stop();
  expect(livingPids(dataDir)).toEqual([]);
  await expect(query(url, 'select 1')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

test('a paused Postgres is still shut down cleanly', async () => {
  const dataDir = temporaryFolder();
  const { stop } = await start(dataDir);
  for (const pid of livingPids(dataDir)) process.kill(pid, 'SIGSTOP');

  await stop();
  expect(readFileSync(join(dataDir, 'postgres.log'), 'utf8')).toMatch(/fast shutdown.*is shut down\n$/s);
});
