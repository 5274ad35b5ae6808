import { expect, test } from 'vitest';
import { planTraces } from '../../src/maintenance/erase/ownership.js';
import { Subject } from '../../src/model/subject.js';
import { transaction } from '../../src/store/database.js';
import { serve } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { holding, LOCKING_TOTALS } from '../support/database.js';
import { maintain } from '../support/maintenance.js';
import { nativeStub } from '../support/native.js';
import { chat, newTraceId, request, span, spanId } from '../support/otlp.js';
import { poolForTest } from '../support/usage.js';
import { agent } from './shapes.js';

/** Enough for one request to leave them waiting for their roots. */
const manyIds = () => Array.from({ length: 25 }, newTraceId);
const calls = (ids, id, more = {}) =>
  request(ids.map((trace) => span(trace, { id, parent: 'root', attributes: chat(more) })));
const roots = (ids) => request(ids.map((id) => span(id, { attributes: agent({ 'user.id': 'ada' }) })));
const listed = async (daemon) => (await daemon.get('/v1/traces?limit=100')).body;
const spent = async (daemon) => (await daemon.get('/v1/usage/summary')).body.current;

test('traces that come in pieces through two daemons, with repeats, are each totalled once', async () => {
  const database = await databaseForTest();
  const [one, other] = [await daemonForTest({}, database), await daemonForTest({}, database)];
  const [own, shared, repeated] = [manyIds(), manyIds(), manyIds()];
  const all = [...own, ...shared, ...repeated];
  await one.export(calls(all, 'first'));
  await one.export(calls([...own, ...repeated], 'second'));
  await other.export(calls(shared, 'second'));
  await one.export(calls(repeated, 'first'));
  await one.export(roots(all));
  await one.settled();
  const { traces } = await listed(one);
  expect(traces).toMatchObject(
    all.map(() => ({ span_count: 3, status: 'success', user_id: 'ada', total_cost: 0.007 })),
  );
  expect(await spent(one)).toMatchObject({ requests: 75, llm_calls: 150, cost: 0.525 });
  expect(await database.query('SELECT FROM trace_marks')).toEqual([]);
});

test("a running trace's spend reaches the list and usage without its root, also after its daemon was killed", async () => {
  const database = await databaseForTest();
  const unlock = await holding(database, LOCKING_TOTALS);
  const doomed = await serve({ SPANLEDGER_DATABASE_URL: database.url });
  await doomed.export(calls(manyIds(), 'first'));
  doomed.child.kill('SIGKILL');
  await doomed.ended;
  await unlock();
  const daemon = await daemonForTest({}, database);
  await expect.poll(() => listed(daemon)).toMatchObject({ total: 25, total_cost: 0.0875 });
  expect((await listed(daemon)).traces[0]).toMatchObject({ status: 'running', span_count: 1 });
  expect(await spent(daemon)).toMatchObject({ llm_calls: 25, cost: 0.0875 });
});

test('a trace that is read shows the totals of its spans, and how they count, before the aggregator has come', async () => {
  const daemon = await daemonForTest();
  await holding(daemon.database, LOCKING_TOTALS);
  const ids = manyIds();
  const [id] = ids;
  const read = async () => (await daemon.get(`/v1/traces/${id}`)).body;
  const at = Date.now();
  await daemon.export(
    request(ids.map((each) => span(each, { id: 'inner', parent: 'outer', at: at + 1, attributes: chat() }))),
  );
  expect((await read()).trace).toMatchObject({ status: 'running', span_count: 1, total_cost: 0.0035 });
  expect((await daemon.get(`/jaeger/api/traces/${id}`)).body.data[0].spans).toHaveLength(1);

  await daemon.export(request([span(id, { id: 'outer', parent: 'root', at, ms: 200, attributes: chat() })]));
  await daemon.export(request([span(id, { at: at - 1, ms: 300, attributes: agent({ 'gen_ai.agent.id': 'lead' }) })]));
  const { trace, spans } = await read();
  expect(trace).toMatchObject({
    status: 'success',
    agent_id: 'lead',
    span_count: 3,
    llm_call_count: 1,
    total_cost: 0.0035,
  });
  expect(spans.map((each) => each.uncounted_reason)).toEqual([null, 'wrapper', null]);
  expect((await listed(daemon)).total).toBe(0);
});

test('what is declared of a waiting trace is kept, and leaves its mark', async () => {
  const daemon = await daemonForTest();
  const unlock = await holding(daemon.database, LOCKING_TOTALS);
  const ids = manyIds();
  await daemon.export(calls(ids, 'first'));
  const stub = nativeStub(daemon);
  await stub.CreateTrace({ trace_id: ids[0], name: 'named', user_id: 'ada' });
  await stub.CreateTrace({ trace_id: ids[0], name: 'renamed' });
  await unlock();
  await daemon.settled();
  expect(await daemon.database.query('SELECT FROM trace_marks WHERE declared IS NOT NULL')).toEqual([]);
  await stub.FinishTrace({ trace_id: ids[0], status: 'STATUS_CANCELLED' });
  expect(await daemon.trace(ids[0])).toMatchObject({
    name: 'named',
    user_id: 'ada',
    status: 'cancelled',
    total_cost: 0.0035,
  });
});

test('an erasure finds the traces that still wait for their roots', async () => {
  const daemon = await daemonForTest();
  await daemon.export(calls(manyIds(), 'first', { 'user.id': 'ada' }));
  expect(await maintain(daemon, 'erase', { user: 'ada' })).toMatchObject({ traces: 25, spans: 25 });
  expect(await daemon.database.query('SELECT org FROM spans UNION ALL SELECT org FROM trace_marks')).toEqual([]);
  expect(await spent(daemon)).toMatchObject({ cost: 0.0875, unique_users: 0 });
});

test("an erasure's plan leaves others' spans in a trace that has no row yet", async () => {
  const daemon = await daemonForTest();
  await holding(daemon.database, LOCKING_TOTALS);
  const ids = manyIds();
  for (const user of ['ada', 'bo']) await daemon.export(calls(ids, user, { 'user.id': user }));
  const search = { org: 'default', subject: new Subject('user', ['ada']), runIds: [] };
  const [plan] = await transaction(poolForTest(daemon.database), { timeoutMs: 0 }, (client) =>
    planTraces(client, search, [ids[0]]),
  );
  expect(plan).toMatchObject({ isWhole: false, spans: [{ id: spanId('ada') }] });
});
