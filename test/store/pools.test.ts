import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { poolSizes } from '../../src/store/pools.js';
import { ENDPOINTS, forwardingTo } from '../faults/endpoints.js';
import { daemonForTest } from '../support/daemon.js';
import { holding, isPooled } from '../support/database.js';
import { maintain } from '../support/maintenance.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';

const OWN = `FROM pg_stat_activity WHERE datname = current_database() AND application_name LIKE 'spanledger%'`;
const READS = ['/v1/traces', '/v1/runs', '/v1/delegations', '/v1/status', '/metrics', '/v1/audit-logs', '/readyz'];
const times = (count, start) => Array.from({ length: count }, start);

async function countOwn({ database }, condition = 'true') {
  return (await database.query(`SELECT ${OWN} AND ${condition}`)).length;
}

test.each([
  [{}, { ingest: 3, reads: 3, background: 4 }],
  [{ query_connections: 20 }, { ingest: 3, reads: 20, background: 4 }],
  [{ connections: 7 }, { ingest: 2, reads: 1, background: 4 }],
  [
    { connections: 12, query_connections: 20 },
    { ingest: 2, reads: 6, background: 4 },
  ],
  [{ connections: 20 }, { ingest: 8, reads: 3, background: 9 }],
])('the settings %j give the pools %j', (given, sizes) => {
  const { database } = settingsFrom({ database: given }, {});
  expect(poolSizes(database.connections, database.query_connections)).toEqual(sizes);
});

test('too few connections to work with are refused', () => {
  expect(() => settingsFrom({ database: { connections: 6 } }, {})).toThrow(/database\.connections.*from 7/);
});

test.skipIf(isPooled).each([
  [{}, 10],
  [{ connections: 7 }, 7],
])('with %j, load of every kind opens no more than %i connections', async (database, limit) => {
  const daemon = await daemonForTest({ ...forwardingTo(await closedPort()), database, retention: { days: 3650 } });
  // While the tables are locked, all who can get a connection keep it.
  const unlock = await holding(daemon.database, 'LOCK traces, runs, outbox, delegation_history, audit_logs');
  let isLoaded = true;
  const load = Promise.all([
    ...ENDPOINTS.map(({ send }) => send(daemon)),
    ...READS.flatMap((path) => times(3, () => fetch(daemon.url + path).then((answer) => answer.text()))),
    ...['reprice', 'scrub', 'backfill'].map((task) => maintain(daemon, task)),
  ]).finally(() => {
    isLoaded = false;
  });
  const seen = [];
  const look = async () => seen[seen.push(await countOwn(daemon)) - 1];
  await expect.poll(look).toBeGreaterThanOrEqual(limit - 1);
  await unlock();
  while (isLoaded) await look();
  await load;
  expect(Math.max(...seen)).toBeLessThanOrEqual(limit);
});

test('while reads and maintenance are stuck, spans are stored, totalled and exported', async () => {
  const daemon = await daemonForTest({
    ...forwardingTo(await closedPort()),
    database: { query_timeout_ms: 60_000 },
    alerts: { interval_ms: 1000 },
  });
  const unlock = await holding(daemon.database, 'LOCK alerts, usage_snapshots');
  const stuck = [...times(8, () => daemon.get('/v1/alerts')), ...times(4, () => maintain(daemon, 'backfill'))];
  // Three reads, and both connections that tasks and periodic jobs may have.
  await expect.poll(() => countOwn(daemon, `wait_event_type = 'Lock'`)).toBe(5);

  const id = newTraceId();
  // The second request leaves the trace to the aggregator.
  await daemon.export(request([span(id)]));
  await daemon.export(request([span(id, { id: 'late', parent: 'root' })]));
  await expect.poll(() => daemon.database.query('SELECT span_count::int FROM traces')).toEqual([{ span_count: 2 }]);
  await expect.poll(() => daemon.logs.map(({ msg }) => msg)).toContain('export failed and will be tried again');
  expect((await daemon.get('/readyz')).status).toBe(200);
  await unlock();
  await Promise.all(stuck);
});
