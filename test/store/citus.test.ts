import { describe, expect, test } from 'vitest';
import { backfill } from '../../src/maintenance/backfill.js';
import { expectCountedOnce, serveWith, startTraffic } from '../faults/traffic.js';
import { workersByTable } from '../support/citus.js';
import { runCli } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { cluster, query } from '../support/database.js';
import { newTraceId } from '../support/otlp.js';
import { PRICES, poolForTest, sendRuns } from '../support/usage.js';

const TABLES = ['trace_marks', 'traces', 'spans', 'scores', 'expired_traces'];
const DAY_MS = 86_400_000;

const migrate = ({ url }, ...flags) => runCli(['migrate', ...flags], { env: { SPANLEDGER_DATABASE_URL: url } });
const onAllWorkers = ({ workerUrls }) => Object.fromEntries(TABLES.map((table) => [table, workerUrls.length]));
const shardCount = async (database) => Number((await database.query('SHOW citus.shard_count'))[0]['citus.shard_count']);

/** As if it had been in use before it got the extension. */
async function undistributedDatabase() {
  const database = await databaseForTest();
  expect((await migrate(database)).code).toBe(0);
  for (const table of TABLES) await database.query('SELECT undistribute_table($1)', [table]);
  await database.query(`INSERT INTO scores VALUES ($1, 'default', $1, NULL, 'good', 1, NULL, now())`, [newTraceId()]);
  await database.query(`INSERT INTO expired_traces VALUES ($1, 'default', now())`, [newTraceId()]);
  return database;
}

/** Sixty traces of two spans, over three days. */
async function fill(daemon) {
  const runs = Array.from({ length: 60 }, (_, index) => ({ id: newTraceId(), at: Date.now() - (index % 3) * DAY_MS }));
  await sendRuns(daemon, ...runs);
  await daemon.settled();
  return runs.map(({ id }) => id);
}

const allRows = (database) =>
  Promise.all(TABLES.map((table) => database.query(`SELECT t::text AS line FROM ${table} t ORDER BY 1`)));

describe.runIf(cluster)('on Citus', () => {
  test('a daemon distributes an empty database, and each trace lies on one worker with all its spans', async () => {
    const daemon = await daemonForTest(PRICES);
    const ids = await fill(daemon);
    expect(await workersByTable(daemon.database)).toEqual(onAllWorkers(daemon.database));

    const shards = await daemon.database.query(`
      SELECT result AS traces
      FROM run_command_on_placements('traces', $$ SELECT array_agg(id ORDER BY id) FROM %s $$) t
      JOIN run_command_on_placements('spans', $$ SELECT array_agg(DISTINCT trace_id) FROM %s $$) s USING (nodename, nodeport, result)
      WHERE result <> ''`);
    expect(shards.length).toBeGreaterThan(1);
    expect(shards.flatMap(({ traces }) => traces.replaceAll('-', '').match(/\w+/g)).sort()).toEqual(ids.sort());
  });

  test('filled tables are served where they are, until migrate distributes them whole, once', async () => {
    const database = await undistributedDatabase();
    const daemon = await daemonForTest(PRICES, database);
    const ids = await fill(daemon);
    expect(daemon.logs).toContainEqual(
      expect.objectContaining({ tables: TABLES, msg: expect.stringContaining('run spanledger migrate') }),
    );
    expect(await workersByTable(database)).toEqual({});
    const [rows, answers] = [await allRows(database), await Promise.all(ids.map(daemon.read))];
    expect(rows.map(({ length }) => length)).toEqual([0, 60, 120, 1, 1]);

    const [shards, workers] = [await shardCount(database), database.workerUrls.length];
    expect(await migrate(database)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(
        `Distributed trace_marks, traces, spans, scores, expired_traces: ${shards} shards each, on ${workers} worker`,
      ),
    });
    expect(await workersByTable(database)).toEqual(onAllWorkers(database));
    expect(await allRows(database)).toEqual(rows);
    expect(await Promise.all(ids.map(daemon.read))).toEqual(answers);
    const leftBehind = `SELECT sum(pg_relation_size(logicalrelid))::int AS bytes FROM pg_dist_partition`;
    expect(await database.query(leftBehind)).toEqual([{ bytes: 0 }]);

    expect((await migrate(database)).stdout).toContain('The tables are distributed already');
    expect(JSON.parse((await migrate(database, '--json')).stdout)).toEqual({
      applied: [],
      citus: { distributed: [], undistributed: [], shards, workers },
    });
    expect(await allRows(database)).toEqual(rows);
  });

  test('spans that arrive while the tables are distributed are stored and counted once', async () => {
    const database = await undistributedDatabase();
    const daemon = await serveWith({ database: { url: database.url } });
    const traffic = startTraffic([daemon]);
    await traffic.flows();
    expect(await migrate(database)).toMatchObject({ code: 0, stderr: '' });
    await traffic.flows();
    await traffic.stop();
    expect(await workersByTable(database)).toEqual(onAllWorkers(database));
    await expectCountedOnce(traffic, daemon, database.url);
  });

  test('where a worker refuses, migrate says why and changes nothing', async () => {
    const database = await undistributedDatabase();
    const rows = await allRows(database);
    const { name } = database;
    await query(cluster.nodeUrls[1], `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
    expect(await migrate(database)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Citus could not distribute the tables \(.+\), so they are as they were/s),
    });
    expect(await workersByTable(database)).toEqual({});
    expect(await allRows(database)).toEqual(rows);
  });

  test('backfills during ingest count every trace once, though each node commits by itself', async () => {
    const database = await databaseForTest();
    const daemon = await serveWith({ database: { url: database.url } });
    const traffic = startTraffic([daemon]);
    await traffic.flows();
    const rules = { settings: { labels: {} }, stages: { labeller: { readAgain() {} } } };
    const job = {
      pool: poolForTest(database, 1),
      ...rules,
      org: null,
      signal: new AbortController().signal,
      progress() {},
    };
    for (let round = 0; round < 20; round++) await backfill(job);
    await traffic.stop();
    await expectCountedOnce(traffic, daemon, database.url);
  });
});
