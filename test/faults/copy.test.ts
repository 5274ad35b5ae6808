import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { endServer, serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { runningEmbeddedUrl } from '../../src/embedded/server.js';
import { exporterAt, startBackend } from '../export/backend.js';
import { runCli, spawnCli, temporaryFolder } from '../support/cli.js';
import { daemonForTest, emptyDatabaseForTest } from '../support/daemon.js';
import { cluster, holding, query } from '../support/database.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { derived } from '../support/runs.js';
import { PRICES, rolledUp, sendRuns } from '../support/usage.js';
import { ENDPOINTS, forwardingTo } from './endpoints.js';
import { hasPostgres15, startPostgres15 } from './servers.js';
import { expectCountedOnce, expectDelivered, serveWith, startTraffic } from './traffic.js';

const copy = (from, { url }, ...flags) =>
  runCli(['copy', '--to', url, ...flags], {
    env: from.url ? { SPANLEDGER_DATABASE_URL: from.url } : { SPANLEDGER_DATA_DIR: from },
  });

async function dataFolder() {
  const folder = await temporaryFolder();
  onTestFinished(() => endServer(serverNameOf(folder)));
  return folder;
}

async function stop({ child, ended }) {
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 0 });
}

/** Every table's and partition's rows as a count and a digest, and where each sequence stands. */
async function contents(database) {
  const found = await database.query(`SELECT schemaname || '.' || sequencename AS name, last_value FROM pg_sequences
    WHERE schemaname = 'public' ORDER BY 1`);
  const tables = `SELECT tablename AS name FROM pg_tables
    WHERE schemaname = 'public' AND tablename NOT IN ('spanledger_migrations', 'theirs') ORDER BY tablename COLLATE "C"`;
  for (const { name } of await database.query(tables)) {
    const sql = `SELECT count(*)::int AS rows, md5(string_agg(md5(t::text), '' ORDER BY md5(t::text))) FROM ${name} t`;
    found.push({ name, ...(await database.query(sql))[0] });
  }
  return found;
}

async function filledDatabase() {
  const daemon = await daemonForTest({ ...PRICES, ...forwardingTo(await closedPort()) });
  for (const { send } of ENDPOINTS) await send(daemon);
  await sendRuns(daemon, ...[0, 1, 2].map((days) => ({ at: Date.now() - days * 86_400_000, user: 'a\tb\n\\. 日本' })));
  // Rows that end in one piece of the copy and begin in another.
  const large = () => span(newTraceId(), { attributes: { 'db.statement': randomBytes(800_000).toString('hex') } });
  await daemon.export(request(Array.from({ length: 6 }, large)));
  await derived(daemon);
  await rolledUp(daemon);
  await daemon.stop();
  return daemon.database;
}

const TARGETS = [
  ['the same version', emptyDatabaseForTest],
  ...(hasPostgres15 ? [['Postgres 15', startPostgres15]] : []),
];

test.each(TARGETS)('a move from the embedded Postgres to %s keeps traces, usage and the outbox', async (_, make) => {
  const [data_dir, target, port] = await Promise.all([dataFolder(), make(), closedPort()]);
  const exporters = [exporterAt(port, 'grpc')];
  const daemons = [await serveWith({ data_dir, exporters })];
  const traffic = startTraffic(daemons);
  await traffic.flows();
  await traffic.stop();
  await stop(daemons[0]);

  const { code, stdout, stderr } = await copy(data_dir, target);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(new RegExp(`^spans +${traffic.spans.length.toLocaleString('en')}$`, 'm'));
  expect(serverProcesses(serverNameOf(data_dir))).toEqual([]);

  daemons[0] = await serveWith({ database: { url: target.url }, exporters });
  const more = traffic.newTrace();
  await daemons[0].export(request(more));
  await expectCountedOnce(traffic, daemons[0], target.url);
  await expectDelivered(traffic, await startBackend('grpc', { port }));
});

test('every row, partition and sequence arrives as it was, and no table of another program', async () => {
  const [source, target] = await Promise.all([filledDatabase(), emptyDatabaseForTest()]);
  await source.query('CREATE TABLE theirs AS SELECT 1 AS one');
  const before = await contents(source);
  const { rows, tables } = JSON.parse((await copy(source, target, '--json')).stdout);
  expect(await contents(target)).toEqual(before);
  expect(await contents(source)).toEqual(before);
  expect(before).toEqual(expect.arrayContaining(tables.map((table) => expect.objectContaining(table))));
  expect(rows).toBe(tables.reduce((sum, table) => sum + table.rows, 0));
  expect(await target.query(`SELECT to_regclass('theirs') AS found`)).toEqual([{ found: null }]);
});

test('a backup taken beside a busy daemon is of one moment, and can be restored to the embedded Postgres', async () => {
  const [original, restored, backup] = await Promise.all([dataFolder(), dataFolder(), emptyDatabaseForTest()]);
  const traffic = startTraffic([await serveWith({ data_dir: original })]);
  await traffic.flows();
  const acknowledged = traffic.acknowledged;
  expect((await copy(original, backup)).code).toBe(0);
  await traffic.flows();
  await traffic.stop();
  expect(traffic.retried).toBe(0);

  const empty = await serveWith({ data_dir: restored });
  const { stdout: url } = await runCli(['database-url'], { env: { SPANLEDGER_DATA_DIR: restored } });
  expect(await copy(backup, { url: url.trim() })).toMatchObject({ code: 0 });
  await stop(empty);
  await serveWith({ data_dir: restored });
  const restoredUrl = await runningEmbeddedUrl(restored);
  const [{ spans, calls }] = await query(restoredUrl, 'SELECT count(*) AS spans, count(model) AS calls FROM spans');
  expect(Number(spans)).toBeGreaterThanOrEqual(5 * acknowledged);
  expect(Number(spans)).toBeLessThan(traffic.spans.length);
  const sums = `SELECT (SELECT sum(span_count) FROM traces) AS spans, (SELECT sum(llm_call_count) FROM usage_entries) AS calls`;
  await expect.poll(() => query(restoredUrl, sums)).toEqual([{ spans, calls }]);
});

test("a target that holds data, ours or another program's, is refused and left as it is", async () => {
  const [source, ours, theirs] = await Promise.all([filledDatabase(), filledDatabase(), emptyDatabaseForTest()]);
  await theirs.query('CREATE TABLE orders AS SELECT 1 AS one');
  for (const [target, table] of [
    [ours, 'traces'],
    [source, 'traces'],
    [theirs, 'orders'],
  ]) {
    const before = await contents(target);
    const stderr = `The target already holds data, in the table ${table}: give --to an empty database.\n`;
    expect(await copy(source, target)).toEqual({ code: 1, stdout: '', stderr });
    expect(await contents(target)).toEqual(before);
  }
});

async function migratedDatabase() {
  const database = await emptyDatabaseForTest();
  await runCli(['migrate'], { env: { SPANLEDGER_DATABASE_URL: database.url } });
  return database;
}

test.skipIf(cluster).each([
  ['loses rows', 'RETURN NULL', /spans has \d+ rows, but 0 arrived/],
  ['fails', `RAISE 'no room'`, /no room/],
])('where the target %s, nothing is kept, and the copy can be run again', async (_, body, message) => {
  const [source, target] = await Promise.all([filledDatabase(), migratedDatabase()]);
  await target.query(`CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON spans FOR EACH ROW EXECUTE FUNCTION fail()`);
  expect(await copy(source, target)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(await target.query('SELECT FROM traces')).toEqual([]);
  await target.query('DROP FUNCTION fail CASCADE');
  expect((await copy(source, target)).code).toBe(0);
});

test('Ctrl-C ends a copy that is waiting', async () => {
  const [source, target] = await Promise.all([filledDatabase(), migratedDatabase()]);
  await holding(target, 'LOCK outbox IN SHARE MODE');
  const { child, ended } = spawnCli(['copy', '--to', target.url], { env: { SPANLEDGER_DATABASE_URL: source.url } });
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  await expect.poll(() => target.query(waiting)).toHaveLength(1);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('it was interrupted') });
});

test('a wrong target or source is named, without its password', async () => {
  const [source, folder] = await Promise.all([emptyDatabaseForTest(), temporaryFolder()]);
  const away = await copy(source, { url: `postgres://ann:hunter2@127.0.0.1:${await closedPort()}/ledger` });
  expect(away).toMatchObject({ code: 1, stderr: expect.stringMatching(/cannot be reached.*check --to\.\n$/) });
  expect(away.stderr).not.toContain('hunter2');
  expect(await copy(source, { url: 'ledger' })).toMatchObject({ code: 2 });
  expect(await copy(folder, source)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('There is no database'),
  });
});
