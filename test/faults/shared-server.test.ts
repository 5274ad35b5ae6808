import { expect, test } from 'vitest';
import { transaction } from '../../src/store/database.js';
import { startBackend } from '../export/backend.js';
import { runCli } from '../support/cli.js';
import { daemonForTest, emptyDatabaseForTest } from '../support/daemon.js';
import { cluster, holding, isPooled, query } from '../support/database.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { derived } from '../support/runs.js';
import { call, day, PRICES, poolForTest, rolledUp, usage } from '../support/usage.js';
import { ENDPOINTS } from './endpoints.js';
import { hasPgBouncer, startPgBouncer } from './servers.js';

const UNUSUAL = {
  DateStyle: `'SQL, DMY'`,
  IntervalStyle: 'sql_standard',
  TimeZone: `'Asia/Kathmandu'`,
  bytea_output: 'escape',
  extra_float_digits: -14,
  standard_conforming_strings: 'off',
  backslash_quote: 'off',
  array_nulls: 'off',
  transform_null_equals: 'on',
  quote_all_identifiers: 'on',
  client_encoding: 'LATIN1',
  client_min_messages: 'debug1',
  search_path: `''`,
  default_transaction_isolation: 'serializable',
  default_transaction_deferrable: 'on',
  synchronous_commit: 'off',
  lock_timeout: 1,
  statement_timeout: 500,
  idle_in_transaction_session_timeout: 500,
  idle_session_timeout: 5000,
};

/** For the sessions that begin from now on. */
const configure = (database, settings) =>
  database.query(
    Object.entries(settings)
      .map(([name, value]) => `ALTER DATABASE ${database.name} SET ${name} = ${value}`)
      .join(';'),
  );

/** The test's own queries see the usual settings. */
function withUsualSettings(database) {
  const options =
    '-c search_path=public -c statement_timeout=0 -c lock_timeout=0 -c default_transaction_isolation=read\\ committed';
  const url = `${database.url}?options=${encodeURIComponent(options)}`;
  return { ...database, url, query: (sql, values?) => query(url, sql, values) };
}

const ID = newTraceId();
const TEXT = `naïve 日本 \\ ' " 🙂`;
const AT = Date.parse('2026-03-04T23:50:01.234Z');

/** Uses every endpoint, job and kind of column, and gives all that a reader then sees. */
async function exercise(database, url) {
  const backend = await startBackend('http');
  const exporters = [backend.exporter({ signals: ['traces', 'logs', 'metrics'] })];
  const daemon = await daemonForTest({ ...PRICES, exporters, database: { url } }, database);
  const attributes = { 'user.id': TEXT, 'gen_ai.agent.id': 'NULL' };
  await daemon.export(request([span(ID, { id: 'call', parent: 'root', at: AT, attributes: call() })]));
  await daemon.export(request([span(ID, { name: TEXT, at: AT, ms: 1234, attributes })]));
  for (const { name, send } of ENDPOINTS) expect((await send(daemon)).outcome, name).toBe('ok');
  await derived(daemon);
  await daemon.settled();
  await rolledUp(daemon);
  for (const task of ['backfill', 'reprice']) {
    expect(await (await fetch(`${daemon.url}/v1/maintenance/${task}`, { method: 'POST' })).text()).toContain(
      '"result"',
    );
  }
  await expect.poll(() => database.query('SELECT id FROM outbox')).toEqual([]);
  const { trace, spans } = await daemon.read(ID);
  const period = day('2026-03-04');
  const seen = {
    trace: { ...trace, received_at: null, changed_at: null },
    spans,
    listed: (await daemon.get(`/v1/traces?user_id=${encodeURIComponent(TEXT)}`)).body.total,
    summary: await usage(daemon, 'summary', period),
    series: await usage(daemon, 'timeseries', period),
    snapshots: (await usage(daemon, 'snapshots', period)).rows.map((row) => ({ ...row, created_at: null })),
    exported: backend.items.filter(({ name }) => name === TEXT).length,
  };
  expect(daemon.logs.filter(({ msg }) => /failed|takes no writes/.test(msg))).toEqual([]);
  await daemon.stop();
  return seen;
}

const ROUTES = [['directly', (database) => database], ...(hasPgBouncer ? [['through PgBouncer', startPgBouncer]] : [])];

test.skipIf(isPooled).each(ROUTES)(
  "a server's unusual settings and publications change no answer, %s",
  async (_, reach) => {
    const [usual, shared] = [await emptyDatabaseForTest(), await emptyDatabaseForTest()];
    await shared.query('CREATE PUBLICATION everything FOR ALL TABLES');
    await configure(shared, UNUSUAL);
    const expected = await exercise(usual, usual.url);
    expect(expected).toMatchObject({
      trace: { name: TEXT, duration_ms: 1234, total_cost: 0.003 },
      listed: 1,
      summary: { current: { requests: 1, cost: 0.003 } },
      exported: 1,
    });
    expect(await exercise(withUsualSettings(shared), (await reach(shared)).url)).toEqual(expected);
  },
);

test('every table can be updated under a publication', async () => {
  const { database } = await daemonForTest();
  const withoutIdentity = `SELECT relname FROM pg_class c
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND CASE relreplident
      WHEN 'f' THEN EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attgenerated <> '')
      ELSE NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND (indisprimary OR indisreplident)) END`;
  expect(await database.query(withoutIdentity)).toEqual([]);
});

test("the server's time limits do not end a commit that has to wait", async () => {
  const database = await emptyDatabaseForTest();
  const [{ major }] = await database.query(`SELECT current_setting('server_version_num')::int / 10000 AS major`);
  const limits = { lock_timeout: 1, statement_timeout: 500, ...(major >= 17 && { transaction_timeout: 1000 }) };
  const daemon = await daemonForTest({}, database);
  const unlock = await holding(database, 'LOCK origins');
  const watcher = await poolForTest(database).connect();
  await configure(database, limits);
  const later = await daemonForTest({}, database);
  const sending = later.export(request([span(ID)]));
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database()
    AND wait_event_type = 'Lock' AND xact_start < now() - interval '1.5 seconds'`;
  await expect.poll(async () => (await watcher.query(waiting)).rowCount).toBe(1);
  watcher.release();
  await unlock();
  await sending;
  expect(await daemon.spans(ID)).toHaveLength(1);
});

test.skipIf(cluster || isPooled).each([
  ['off', 'on'],
  ['local', 'local'],
  ['remote_apply', 'remote_apply'],
])('where synchronous_commit is %s, a commit has it %s', async (configured, expected) => {
  const database = await emptyDatabaseForTest();
  await database.query(`
    CREATE TABLE written (); CREATE TABLE seen (setting text);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
      AS $$ BEGIN INSERT INTO seen VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
    CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON written INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note()`);
  await configure(database, { synchronous_commit: configured });
  await transaction(poolForTest(database), { timeoutMs: 0 }, (client) => client.query('INSERT INTO written SELECT'));
  expect(await database.query('SELECT setting FROM seen')).toEqual([{ setting: expected }]);
});

test.each(['other, public', 'other'])('the data is still found when search_path becomes %s', async (path) => {
  const database = await emptyDatabaseForTest();
  const first = await daemonForTest({}, database);
  await first.export(request([span(ID)]));
  await first.stop();
  await database.query('CREATE SCHEMA other; CREATE TABLE other.traces (theirs text)');
  await configure(database, { search_path: path });
  const second = await daemonForTest({}, database);
  await second.export(request([span(newTraceId(), { at: Date.now() - 3 * 86_400_000 })]));
  expect((await second.get('/v1/traces')).body.total).toBe(2);
  expect(await database.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'other'`)).toHaveLength(1);
});

test.skipIf(process.env.SPANLEDGER_TEST_DATABASE_URL)('a search_path in the URL gets tables of its own', async () => {
  const { database } = await daemonForTest();
  await database.query('CREATE SCHEMA "Mine"');
  const env = { SPANLEDGER_DATABASE_URL: `${database.url}?options=${encodeURIComponent('-c search_path="Mine"')}` };
  expect((await runCli(['migrate'], { env })).stdout).toContain('Applied 0001');
  expect(await database.query('SELECT FROM "Mine".traces')).toEqual([]);
});
