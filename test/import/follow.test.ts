import { appendFileSync, copyFileSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, inject, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { reloadWith } from '../support/access.js';
import { temporaryFolder } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { query } from '../support/database.js';
import { at } from '../support/runs.js';

const line = (n, more = {}) => `${JSON.stringify({ ts: at(n), event: 'tick', session_id: 's', n, ...more })}\n`;
const lines = (...numbers) => numbers.map((n) => line(n)).join('');
const numbersIn = async ({ database }) =>
  (await database.query('SELECT data FROM run_events ORDER BY ts')).map(({ data }) => data.n);
const stored = (daemon, ...numbers) => expect.poll(() => numbersIn(daemon)).toEqual(numbers);
const brokenLines = ({ logs }) =>
  logs.filter((record) => record.file && record.line).map(({ file, line }) => `${file}:${line}`);

async function following(glob = 'events.jsonl', more = {}, database?) {
  const folder = await temporaryFolder();
  const settings = { sources: { files: [join(folder, glob)] }, ...more };
  return { folder, path: join(folder, 'events.jsonl'), settings, daemon: await daemonForTest(settings, database) };
}

test('~ in a glob is the home folder', () => {
  expect(settingsFrom({ sources: { files: ['~/logs/*.jsonl'] } }, {}).sources.files).toEqual([
    join(homedir(), 'logs/*.jsonl'),
  ]);
});

test('files are found in folders that appear later, and only those that match', async () => {
  const { daemon, folder } = await following('*/**/events.{jsonl,log}');
  mkdirSync(join(folder, '.project/a/b'), { recursive: true });
  writeFileSync(join(folder, '.project/a/other.jsonl'), line(9));
  writeFileSync(join(folder, 'events.jsonl'), line(8));
  writeFileSync(join(folder, '.project/events.log'), line(1));
  writeFileSync(join(folder, '.project/a/b/events.jsonl'), line(2));
  await stored(daemon, 1, 2);
  appendFileSync(join(folder, '.project/events.log'), line(3));
  await stored(daemon, 1, 2, 3);
});

test('a folder may have brackets in its name, or be a link, even one that leads back to itself', async () => {
  const { daemon, folder } = await following('logs (old) [1]/**/events.jsonl');
  const [logs, elsewhere] = [join(folder, 'logs (old) [1]'), await temporaryFolder()];
  mkdirSync(logs);
  symlinkSync(logs, join(logs, 'again'));
  symlinkSync(elsewhere, join(logs, 'linked'));
  writeFileSync(join(logs, 'events.jsonl'), line(1));
  writeFileSync(join(elsewhere, 'events.jsonl'), line(2));
  await stored(daemon, 1, 2);
});

test('a reload follows other globs, and lets go of the files of the old ones', async () => {
  const { daemon, folder, path } = await following();
  writeFileSync(path, line(0));
  await stored(daemon, 0);
  writeFileSync(join(folder, 'other.jsonl'), line(1));
  await reloadWith(daemon, { sources: { files: [join(folder, 'o*.jsonl')] } });
  await stored(daemon, 0, 1);
  appendFileSync(path, line(9));
  appendFileSync(join(folder, 'other.jsonl'), line(2));
  await stored(daemon, 0, 1, 2);
});

test('a half-written line waits for its rest, and a whole one needs no line end', async () => {
  const { daemon, path } = await following();
  const bytes = Buffer.from(line(2, { word: '🦉' }).trimEnd());
  writeFileSync(path, Buffer.concat([Buffer.from(line(1)), bytes.subarray(0, -4)]));
  await stored(daemon, 1);
  appendFileSync(path, bytes.subarray(-4));
  await stored(daemon, 1, 2);
  appendFileSync(path, `\n{"event":\n\n{"event":"no run"}\n${line(3)}`);
  await stored(daemon, 1, 2, 3);
  await expect.poll(() => brokenLines(daemon)).toEqual([`${path}:3`, `${path}:5`]);
  expect((await daemon.database.query('SELECT data FROM run_events ORDER BY ts'))[1].data.word).toBe('🦉');
});

test.each(['utf8', 'utf16le'])('a byte-order mark and CRLF change nothing in %s', async (encoding) => {
  const { daemon, path } = await following();
  // In UTF-16 these two hold the bytes of a line feed between them.
  writeFileSync(path, `\ufeff${line(1, { word: '\u0a41\u0100' })}`.replace('\n', '\r\n'), encoding);
  await stored(daemon, 1);
  appendFileSync(path, lines(2, 3).replaceAll('\n', '\r\n'), encoding);
  await stored(daemon, 1, 2, 3);
  expect(brokenLines(daemon)).toEqual([]);
});

const ROTATIONS = {
  renaming: (path) => renameSync(path, `${path}.1`),
  'copying and truncating': (path) => copyFileSync(path, `${path}.1`),
};

test.each(Object.keys(ROTATIONS))('the last lines before a rotation by %s are not lost', async (way) => {
  const { daemon, path } = await following();
  writeFileSync(path, line(1));
  await stored(daemon, 1);
  appendFileSync(path, line(2));
  ROTATIONS[way](path);
  writeFileSync(path, lines(3, 4, 5));
  await stored(daemon, 1, 2, 3, 4, 5);
  appendFileSync(`${path}.1`, line(6));
  await stored(daemon, 1, 2, 3, 4, 5, 6);
  expect(brokenLines(daemon)).toEqual([]);
});

test('a file that is rewritten at the same length, or deleted and made again, is read from its start', async () => {
  const { daemon, path } = await following();
  writeFileSync(path, lines(1, 2));
  await stored(daemon, 1, 2);
  writeFileSync(path, lines(3, 4));
  await stored(daemon, 1, 2, 3, 4);
  rmSync(path);
  writeFileSync(path, line(5));
  await stored(daemon, 1, 2, 3, 4, 5);
});

test('a restart resumes where the daemon stopped, even in a file that was rotated meanwhile', async () => {
  const database = await databaseForTest();
  const { daemon, path, settings } = await following('events.jsonl', {}, database);
  writeFileSync(path, `oops\n${line(1)}`);
  await stored(daemon, 1);
  await daemon.stop();
  appendFileSync(path, `${line(2)}oops\n`);
  renameSync(path, `${path}.1`);
  writeFileSync(path, line(3));
  const again = await daemonForTest(settings, database);
  await stored(again, 1, 2, 3);
  expect(brokenLines(again)).toEqual([`${path}.1:4`]);
});

test('a long line is taken, one over the limit is passed over, and a gzipped file is named', async () => {
  const { daemon, path } = await following('events.jsonl*', { limits: { request_bytes: 3_000_000 } });
  const padded = (n, length) => line(n, { padding: 'x '.repeat(length / 2) });
  const many = Array.from({ length: 12_000 }, (_, index) => index + 3);
  writeFileSync(`${path}.gz`, gzipSync(line(0)));
  writeFileSync(path, `${padded(1, 2_000_000)}${padded(2, 8_000_000)}oops\n${lines(...many)}oops\n`);
  await expect.poll(() => brokenLines(daemon)).toEqual([`${path}:2`, `${path}:3`, `${path}:12004`]);
  await stored(daemon, 1, ...many);
  expect(daemon.logs.filter(({ msg }) => msg.includes('it is gzipped'))).toHaveLength(1);
});

test('lines that are written while the database is away are stored when it is back', async () => {
  const { daemon, path } = await following();
  const { name } = daemon.database;
  const onServer = (sql) => query(inject('serverUrl'), sql);
  writeFileSync(path, line(1));
  await stored(daemon, 1);
  await onServer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await onServer(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`);
  appendFileSync(path, line(2));
  await expect.poll(() => daemon.logs.some(({ msg }) => msg.startsWith('following files failed'))).toBe(true);
  appendFileSync(path, line(3));
  await onServer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  await stored(daemon, 1, 2, 3);
});
