import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { runningEmbeddedUrl } from '../../src/embedded/server.js';
import { isRoot, query, readNote, refusal, start, startInChild, temporaryFolder, writeNote } from './fixtures.js';

test('data survives a stop and a start, and a stop leaves no process or lock', async () => {
  const dataDir = temporaryFolder();
  const first = await start(dataDir);
  await writeNote(first.url);
  expect(serverProcesses(serverNameOf(dataDir)).length).toBeGreaterThan(1);
  await first.stop();

  expect(serverProcesses(serverNameOf(dataDir))).toEqual([]);
  expect(readdirSync(dataDir).sort()).toEqual(['postgres', 'postgres.log']);
  expect(readFileSync(join(dataDir, 'postgres.log'), 'utf8')).toContain('database system is shut down');
  expect(await readNote((await start(dataDir)).url)).toBe('kept');
});

test('the server is private, durable and folds case beyond ASCII', async () => {
  const dataDir = temporaryFolder();
  const { url } = await start(dataDir);

  await expect(query(url.replace(/:\w+@/, ':password@'), 'select 1')).rejects.toMatchObject({ code: '28P01' });
  expect(statSync(join(dataDir, 'postgres/spanledger.password')).mode & 0o777).toBe(0o600);
  expect(await query(url, 'show listen_addresses')).toBe('127.0.0.1');
  expect(await query(url, 'show unix_socket_directories')).toBe('');
  expect(await query(url, 'show fsync')).toBe('on');
  expect(await query(url, 'show wal_level')).toBe('replica');
  expect(await query(url, 'show shared_buffers')).toBe('256MB');
  await query(url, 'create database other');
  expect(await query(url.replace(/postgres$/, 'other'), "select lower('ÄЖΣ')")).toBe('äжσ');
});

test("Postgres's log holds neither statements nor values", async () => {
  const dataDir = temporaryFolder();
  const { url, stop } = await start(dataDir);
  await expect(query(url, "select 'secret'::uuid")).rejects.toThrow('secret');
  await expect(query(url, "select pg_terminate_backend(pg_backend_pid()), 'secret'")).rejects.toThrow();
  await stop();

  const logged = readFileSync(join(dataDir, 'postgres.log'), 'utf8');
  expect(logged).toContain('terminating connection');
  expect(logged).not.toContain('secret');
});

test('a long path with spaces and quotes, beneath a folder closed to others, works and stays closed', async () => {
  const parent = temporaryFolder();
  const dataDir = join(parent, 'my "agents\' data" é', 'deep'.repeat(40));
  const { url } = await start(dataDir);

  expect(await query(url, 'select 1')).toBe(1);
  expect(await runningEmbeddedUrl(dataDir)).toBe(url);
  expect(await refusal(dataDir)).toContain('in use by another');
  expect([parent, dataDir].map((folder) => statSync(folder).mode & 0o777)).toEqual([0o700, 0o700]);
});

test('a second daemon is refused by name, and the URL is known only while the first runs', async () => {
  const dataDir = join(temporaryFolder(), 'data');
  expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();
  const first = await start(dataDir);

  const message = await refusal(dataDir);
  expect(message).toContain(`${dataDir} is in use by another`);
  expect(message).toContain('SPANLEDGER_DATA_DIR');
  expect(await runningEmbeddedUrl(dataDir)).toBe(first.url);
  await first.stop();
  expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();
});

test('Ctrl-C does not reach Postgres, and after a stop nothing keeps the daemon alive', async () => {
  const { child, url, exited } = await startInChild(temporaryFolder());
  process.kill(-Number(child.pid), 'SIGINT');
  await once(child.stdout, 'data');
  expect(await query(url, 'select 1')).toBe(1);

  child.stdin.end();
  expect(await exited).toEqual([0, null]);
});

test('a cold backup starts, though the copy has another owner and other modes', async () => {
  const [dataDir, copy] = [temporaryFolder(), join(temporaryFolder(), 'restored')];
  const original = await start(dataDir);
  await writeNote(original.url);
  await original.stop();
  execFileSync('cp', ['-R', dataDir, copy]);
  execFileSync('chmod', ['-R', 'a+rX', copy]);
  chmodSync(join(copy, 'postgres/global/pg_control'), 0o444);

  expect(await readNote((await start(copy)).url)).toBe('kept');
  expect(statSync(join(copy, 'postgres/spanledger.password')).mode & 0o777).toBe(0o600);
});

test('what an interrupted first start left behind is cleared away', async () => {
  const dataDir = temporaryFolder();
  mkdirSync(join(dataDir, 'postgres.new-a1b2c3/postgres/base'), { recursive: true });
  await (await start(dataDir)).stop();
  expect(readdirSync(dataDir).sort()).toEqual(['postgres', 'postgres.log']);
});

test('data of another major version is refused with the steps to take, and left alone', async () => {
  const dataDir = temporaryFolder();
  mkdirSync(join(dataDir, 'postgres'));
  writeFileSync(join(dataDir, 'postgres/PG_VERSION'), '16\n');

  expect(await refusal(dataDir)).toMatch(/from Postgres 16, .* embeds Postgres 18: .*spanledger copy/);
  expect(readdirSync(dataDir, { recursive: true })).toEqual(['postgres', 'postgres/PG_VERSION']);
});

test('a folder named postgres that holds something else is refused', async () => {
  const dataDir = temporaryFolder();
  mkdirSync(join(dataDir, 'postgres'));
  writeFileSync(join(dataDir, 'postgres/notes.txt'), 'mine');
  expect(await refusal(dataDir)).toContain('has no PG_VERSION');
});

test('a Postgres that does not start is quoted, and the folder is free again', async () => {
  const dataDir = temporaryFolder();
  await (await start(dataDir)).stop();
  appendFileSync(join(dataDir, 'postgres/postgresql.conf'), 'no_such_setting = 1\n');

  expect(await refusal(dataDir)).toContain('unrecognized configuration parameter "no_such_setting"');
  expect(readdirSync(dataDir).sort()).toEqual(['postgres', 'postgres.log']);
});

test('a data folder that is a file, or beneath one, is refused', async () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  expect(await refusal(file)).toContain(`${file} has a file where a folder must be`);
  expect(await refusal(join(file, 'data'))).toContain('has a file where a folder must be');
});

test.skipIf(isRoot)('a data folder that is not writable is refused', async () => {
  const dataDir = temporaryFolder();
  chmodSync(dataDir, 0o500);
  expect(await refusal(dataDir)).toContain(`${dataDir} is not writable`);
});
