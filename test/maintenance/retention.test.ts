import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { startBackend, UNAVAILABLE } from '../export/backend.js';
import { arkloopSample } from '../support/arkloop.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { logsRequest } from '../support/logs.js';
import { nanos, newTraceId, request, span } from '../support/otlp.js';
import { derived, postEvents } from '../support/runs.js';
import { agentRun, call, PRICES, rolledUp, sendRuns, usage } from '../support/usage.js';

const DAY_MS = 86_400_000;
const daysAgo = (days) => Date.now() - days * DAY_MS;
const noonDaysAgo = (days) => (Math.floor(daysAgo(days) / DAY_MS) + 0.5) * DAY_MS;
const partitionOf = (ms) => `spans_${new Date(ms).toISOString().slice(0, 10).replaceAll('-', '')}`;
const keeping = (days) => ({ ...PRICES, retention: { days } });
const EVER = { from: new Date(daysAgo(100)).toISOString(), to: new Date(daysAgo(2)).toISOString() };

const column = async ({ database }, sql) => (await database.query(sql)).map((row) => Object.values(row)[0]).sort();
const idsIn = (daemon, table, id) => column(daemon, `SELECT DISTINCT replace(${id}::text, '-', '') FROM ${table}`);
const traceIds = (daemon) => idsIn(daemon, 'traces', 'id');
const partitions = (daemon, table = 'spans') =>
  column(daemon, `SELECT inhrelid::regclass::text FROM pg_inherits WHERE inhparent = '${table}'::regclass`);

async function usageOf(daemon) {
  await daemon.settled();
  await rolledUp(daemon);
  return { snapshots: await usage(daemon, 'snapshots', EVER), summary: (await usage(daemon, 'summary', EVER)).current };
}

/** A database that a daemon without retention has filled. */
async function filled(fill) {
  const database = await databaseForTest();
  const daemon = await daemonForTest(PRICES, database);
  await fill(daemon);
  const before = await usageOf(daemon);
  await daemon.stop();
  return { database, before };
}

test('old traces go with what hangs on them, once among three daemons, and usage stays', async () => {
  const [young, old, ancient] = [newTraceId(), newTraceId(), newTraceId()];
  const youngAt = daysAgo(2.99);
  const steps = [call(), { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': 'junior' }];
  const { database, before } = await filled(async (daemon) => {
    await sendRuns(
      daemon,
      { id: young, at: youngAt, steps },
      { id: old, at: noonDaysAgo(6), steps },
      { id: ancient, at: daysAgo(60), steps },
    );
    expect(await idsIn(daemon, 'delegation_history', 'found_in')).toHaveLength(3);
  });
  expect(before.summary).toMatchObject({ requests: 3, cost: 0.009 });

  const daemons = await Promise.all([1, 2, 3].map(() => daemonForTest(keeping(3), database)));
  const [daemon] = daemons;
  await expect.poll(() => partitions(daemon)).toEqual([partitionOf(youngAt), partitionOf(Date.now())]);
  await expect.poll(() => traceIds(daemon)).toEqual([young]);
  expect(await idsIn(daemon, 'spans', 'trace_id')).toEqual([young]);
  expect(await idsIn(daemon, 'delegation_history', 'found_in')).toEqual([young]);
  expect(await column(daemon, `SELECT id FROM origins WHERE trace_day < current_date - 4`)).toEqual([]);
  expect((await daemon.get(`/v1/traces/${old}`)).status).toBe(404);
  expect(await daemon.spans(young)).toHaveLength(3);
  expect(await usageOf(daemon)).toEqual(before);

  await Promise.all(daemons.map((each) => each.stop()));
  const audited = await database.query(`
    SELECT sum((details->>'traces')::int)::int AS traces, sum((details->>'spans')::int)::int AS spans,
      sum((details->>'partitions')::int)::int AS partitions
    FROM audit_logs WHERE action = 'maintenance.retention'`);
  expect(audited).toEqual([{ traces: 2, spans: 6, partitions: 1 }]);
});

test('an old trace is counted whole before it goes, and not again when it is sent again', async () => {
  const daemon = await daemonForTest(keeping(3));
  const traces = [noonDaysAgo(6), daysAgo(3.001), daysAgo(60)].map((at) => agentRun({ at, steps: [call(), call()] }));
  async function sendInPieces() {
    for (const index of [2, 1, 0]) await daemon.export(request(traces.map((spans) => spans[index])));
    await expect.poll(() => traceIds(daemon)).toEqual([]);
    await expect.poll(() => partitions(daemon)).not.toContain(partitionOf(noonDaysAgo(6)));
    return usageOf(daemon);
  }
  const first = await sendInPieces();
  expect(first.summary).toMatchObject({ requests: 3, llm_calls: 6, cost: 0.018 });
  expect(await sendInPieces()).toEqual(first);

  const late = span(traces[0][0].traceId, { id: 'late', parent: 'root', at: daysAgo(2.5), attributes: call() });
  await daemon.export(request([late]));
  expect((await usageOf(daemon)).summary).toMatchObject({ llm_calls: 7, cost: 0.021 });
});

test('a trace that reaches into the kept days stays whole, and its old neighbours go', async () => {
  const [long, short, ahead] = [newTraceId(), newTraceId(), newTraceId()];
  const at = noonDaysAgo(8);
  const { database } = await filled((daemon) =>
    sendRuns(daemon, { id: long, at, ms: 7 * DAY_MS }, { id: short, at }, { id: ahead, at: Date.parse('2200-01-01') }),
  );
  const daemon = await daemonForTest(keeping(3), database);
  await expect.poll(() => idsIn(daemon, 'spans', 'trace_id')).toEqual([long, ahead].sort());
  expect(await daemon.spans(long)).toMatchObject([{ resource: { 'service.name': 'tests' } }, {}]);

  // A trace that is dated in the future grows old from its arrival.
  await database.query(`UPDATE traces SET changed_at = now() - interval '4 days' WHERE id = $1`, [ahead]);
  await expect.poll(() => idsIn(daemon, 'spans', 'trace_id')).toEqual([long]);
});

test('a long reader delays the drop of a partition, and not ingest', async () => {
  const at = noonDaysAgo(6);
  const { database } = await filled((daemon) => sendRuns(daemon, { at }, { at: Date.now() }));
  const reader = new pg.Client(database.url);
  await reader.connect();
  onTestFinished(() => reader.end());
  await reader.query('BEGIN; SELECT count(*) FROM spans');

  const daemon = await daemonForTest(keeping(3), database);
  const waiting = `SELECT pid FROM pg_locks WHERE NOT granted AND relation = 'spans'::regclass`;
  await expect.poll(() => column(daemon, waiting)).not.toEqual([]);
  await sendRuns(daemon, { at: Date.now() });
  expect(await partitions(daemon)).toContain(partitionOf(at));
  await reader.query('COMMIT');
  await expect.poll(() => partitions(daemon)).not.toContain(partitionOf(at));
});

test('old runs go with their events, by the month where they can, and are not counted again', async () => {
  const runAt = (runId, ms) =>
    arkloopSample(runId).map((event, index) => ({ ...event, ts: new Date(ms + index).toISOString() }));
  const events = [runAt('ancient', daysAgo(80)), runAt('old', daysAgo(3.5)), runAt('young', daysAgo(1))].flat();
  const { database, before } = await filled((daemon) => postEvents(daemon, events).then(() => derived(daemon)));
  expect(before.summary).toMatchObject({ llm_calls: 4 });
  const daemon = await daemonForTest(keeping(3), database);
  const month = `run_events_${events[0].ts.slice(0, 7).replace('-', '')}`;

  async function expectOnlyTheYoung() {
    for (const table of ['runs', 'run_events', 'run_spans', 'traces']) {
      await expect.poll(() => column(daemon, `SELECT DISTINCT run_id FROM ${table}`)).toEqual(['young']);
    }
    await expect.poll(() => partitions(daemon, 'run_events')).not.toContain(month);
    expect(await usageOf(daemon)).toEqual(before);
  }
  await expectOnlyTheYoung();
  expect(await postEvents(daemon, events)).toMatchObject({ stored: 26, duplicates: 13 });
  await expectOnlyTheYoung();
});

test('what has expired leaves the queue of a backend that is down, and the rest is delivered later', async () => {
  const backend = await startBackend('http', { answer: () => UNAVAILABLE });
  const exporters = [backend.exporter({ content: 'full', signals: ['traces', 'logs'] })];
  const daemon = await daemonForTest({ ...keeping(3), exporters });
  await daemon.export(request([span(newTraceId(), { name: 'EXPIRED in the queue' })]));
  await daemon.database.query(`UPDATE outbox SET queued_at = now() - interval '4 days'`);
  const long = newTraceId();
  await daemon.export(
    request([
      span(newTraceId(), { at: daysAgo(20), attributes: { 'gen_ai.prompt': 'EXPIRED prompt' } }),
      span(long, { id: 'early', parent: 'root', at: daysAgo(4) }),
      span(long, { at: daysAgo(4), ms: 3 * DAY_MS }),
    ]),
  );
  const line = (text, days) => ({ body: { stringValue: text }, timeUnixNano: nanos(daysAgo(days)) });
  await daemon.post('/v1/logs', logsRequest('app', [line('EXPIRED line', 4), line('fresh', 2)]));

  const status = async () => (await daemon.get('/v1/status')).body.destinations[0];
  await expect.poll(status).toMatchObject({ dropped: 3, backlog_items: 3 });
  expect(await everythingKept(daemon)).not.toMatch(/EXPIRED (prompt|line)/);
  await daemon.stop();
  backend.answer = () => undefined;
  await daemon.database.query('UPDATE outbox SET available_at = now()');
  await daemonForTest({ exporters }, daemon.database);
  const items = await backend.received(3);
  expect(items.map(({ name, body }) => name ?? body.stringValue).sort()).toEqual(['early', 'fresh', 'root']);
});
