import { beforeEach, expect, test } from 'vitest';
import { createSnapshotWorker } from '../../src/aggregate/snapshots.js';
import { recordUsage } from '../../src/aggregate/usage-changes.js';
import { transaction } from '../../src/store/database.js';
import { lock } from '../../src/store/locks.js';
import { migrate } from '../../src/store/migrate.js';
import { databaseForTest } from '../support/daemon.js';
import { nanos } from '../support/otlp.js';
import { poolForTest } from '../support/usage.js';

let database;
let pool;
let nowMs;

beforeEach(async () => {
  database = await databaseForTest();
  pool = poolForTest(database, 4);
  await migrate(pool);
});

const time = (clock) => `2025-03-03T${clock}Z`;

/** A worker on the test's clock, which is set to `clock` for one round. */
function startWorker() {
  const round = createSnapshotWorker(pool, () => nowMs);
  return async (clock) => {
    nowMs = Date.parse(time(clock));
    while (await round());
  };
}

function traceAt(clock, more = {}) {
  const startNs = BigInt(nanos(time(clock)));
  const names = { serviceName: null, agentId: 'helper', userId: 'u1', channel: null, parentTraceId: null };
  const figures = { totals: { toolCallCount: 0 }, shares: [], timings: [] };
  return { ...names, ...figures, status: 'success', startNs, endNs: startNs, ...more };
}

const change = (before, after, org = 'default') =>
  transaction(pool, { timeoutMs: 0 }, (client) => recordUsage(client, [{ org, before, after }]));

const snapshots = (columns) =>
  database.query(`SELECT extract(hour FROM bucket_hour AT TIME ZONE 'UTC')::int AS hour, ${columns}
    FROM usage_snapshots ORDER BY org, bucket_hour, agent_id, channel`);
const requestsByHour = async () =>
  Object.fromEntries((await snapshots('request_count::int')).map((row) => [row.hour, row.request_count]));

test('an hour is built at five past the next, and not before', async () => {
  const runAt = startWorker();
  await change(null, traceAt('09:59:59.999'));
  await change(null, traceAt('10:00:00'));
  for (const [clock, expected] of [
    ['10:00:00', {}],
    ['10:04:59.999', {}],
    ['10:05:00', { 9: 1 }],
    ['11:04:59.999', { 9: 1 }],
    ['11:05:00', { 9: 1, 10: 1 }],
  ]) {
    await runAt(clock);
    expect(await requestsByHour(), clock).toEqual(expected);
  }
});

test('a worker that starts late builds every hour that was missed', async () => {
  for (const clock of ['01:00', '02:30', '02:45', '07:00', '12:00']) await change(null, traceAt(clock));
  await startWorker()('02:05');
  await startWorker()('12:30');
  expect(await requestsByHour()).toEqual({ 1: 1, 2: 2, 7: 1 });
});

test('a built hour is corrected without waiting for the next tick, and an emptied one is removed', async () => {
  const runAt = startWorker();
  await change(null, traceAt('09:10'));
  await runAt('10:05');
  await change(traceAt('09:10'), traceAt('08:50'));
  await runAt('10:06');
  expect(await requestsByHour()).toEqual({ 8: 1 });
  expect(await database.query('SELECT FROM usage_sums UNION ALL SELECT FROM usage_totals')).toHaveLength(2);
});

test('while another daemon holds the work, a worker leaves it alone', async () => {
  const runAt = startWorker();
  await change(null, traceAt('09:10'));
  await transaction(pool, { timeoutMs: 0 }, async (client) => {
    await lock(client, 'usage');
    await runAt('10:05');
    expect(await requestsByHour()).toEqual({});
  });
  await Promise.all([runAt('10:05'), startWorker()('10:05'), startWorker()('10:05')]);
  await runAt('10:05');
  expect(await snapshots('request_count::int')).toEqual([{ hour: 9, request_count: 1 }]);
});

test('totals are grouped by organisation, agent and channel, and only root traces are requests', async () => {
  await change(null, traceAt('09:10', { channel: 'web' }));
  await change(null, traceAt('09:20', { channel: 'web', parentTraceId: 'a'.repeat(32), status: 'error' }));
  await change(null, traceAt('09:30', { channel: 'sms', endNs: null, status: 'running' }));
  await change(null, traceAt('09:30', { channel: 'web' }), 'other');
  await startWorker()('10:05');
  expect(await snapshots('org, channel, request_count::int, error_count::int, avg_duration_ms::int')).toEqual([
    { hour: 9, org: 'default', channel: 'sms', request_count: 1, error_count: 0, avg_duration_ms: null },
    { hour: 9, org: 'default', channel: 'web', request_count: 1, error_count: 1, avg_duration_ms: 0 },
    { hour: 9, org: 'other', channel: 'web', request_count: 1, error_count: 0, avg_duration_ms: 0 },
  ]);
});

test("an agent's counts, as they stood at the end of the hour, are on one of its totals rows", async () => {
  for (const report of [
    [time('07:30'), 1, 10],
    [time('09:30'), 2, null],
    [time('10:00'), 3, 30],
  ]) {
    await database.query(
      `INSERT INTO agent_counts (org, agent_id, reported_at, memory_docs, kg_entities) VALUES ('default', 'helper', $1, $2, $3)`,
      report,
    );
  }
  for (const channel of ['sms', 'web']) await change(null, traceAt('09:10', { channel }));
  await startWorker()('10:05');
  expect(await snapshots('channel, memory_docs::int, kg_entities::int, kg_relations')).toEqual([
    { hour: 7, channel: null, memory_docs: 1, kg_entities: 10, kg_relations: null },
    { hour: 9, channel: 'sms', memory_docs: 2, kg_entities: 10, kg_relations: null },
    { hour: 9, channel: 'web', memory_docs: null, kg_entities: null, kg_relations: null },
  ]);
});
