import { expect, test } from 'vitest';
import { clientAs, TOKENS } from '../support/access.js';
import { daemonForTest, databaseForTest, useDaemon } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { maintain, spendByUser } from '../support/maintenance.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agent, answer, tokens } from './shapes.js';

const DAY_MS = 86_400_000;
const shared = useDaemon();

/** A framework's trace, and the one that the provider's client made. Only that knows the cache: $0.00275, not $0.0035. */
function twins({ at = Date.now(), id = `resp_${newTraceId()}`, more = {}, later = 10 } = {}) {
  const [outer, inner, user] = [newTraceId(), newTraceId(), newTraceId()];
  const known = answer(id, { 'gen_ai.usage.cache_read.input_tokens': 600, ...more });
  return {
    outer,
    inner,
    user,
    framework: [
      span(outer, { at, attributes: agent({ 'user.id': user }) }),
      span(outer, { id: 'call', parent: 'root', at, attributes: answer(id) }),
    ],
    client: [span(inner, { id: 'client', at: at + later, ms: 50, attributes: known })],
  };
}

async function sendEach(daemon, ...batches) {
  for (const batch of batches) {
    await daemon.export(request(batch));
    await daemon.settled();
  }
}

const costsOf = (daemon, ...ids) => Promise.all(ids.map(async (id) => (await daemon.trace(id)).total_cost));
const spent = async (daemon) => Object.values(await spendByUser(daemon)).reduce((sum, cost) => sum + cost, 0);

test.each([
  ['together', ({ framework, client }) => [[...framework, ...client]]],
  ['the client first', ({ framework, client }) => [client, framework]],
  ['the root last', ({ framework: [root, call], client }) => [[call], client, [root], client]],
])("a call in two traces is borne by the framework's, with the client's facts: %s", async (_, batchesOf) => {
  const pair = twins();
  await sendEach(shared, ...batchesOf(pair));
  const [outer, inner] = [await shared.read(pair.outer), await shared.read(pair.inner)];
  expect(outer.trace).toMatchObject({ llm_call_count: 1, total_cache_read_tokens: 600, total_cost: 0.00275 });
  expect(outer.spans.find(({ name }) => name === 'call')).toMatchObject({ counted: true, total_cost: 0.00275 });
  expect(inner.trace).toMatchObject({ llm_call_count: 0, total_input_tokens: 0, total_cost: 0 });
  expect(inner.spans).toMatchObject([{ uncounted_reason: 'twin', input_tokens: 1000 }]);
  expect((await spendByUser(shared))[pair.user]).toBe(0.00275);
});

test('twins meet across the turn of an hour and a day', async () => {
  const pair = twins({ at: Math.floor(Date.now() / DAY_MS) * DAY_MS - 5 });
  await sendEach(shared, pair.client, pair.framework);
  expect(await costsOf(shared, pair.outer, pair.inner)).toEqual([0.00275, 0]);
});

test.each([
  ['at another time', { later: 101 }, 0.00275],
  ['of another model', { more: { 'gen_ai.request.model': 'gpt-4o-mini' } }, 0.000165], // 400 × $0.15 + 600 × $0.075 + 100 × $0.60
  ["with one of Ollama's few ids", { id: 'chatcmpl-42' }, 0.00275],
])('a call %s is no twin', async (_, options, cost) => {
  const pair = twins(options);
  await sendEach(shared, pair.framework, pair.client);
  expect(await costsOf(shared, pair.outer, pair.inner)).toEqual([0.0035, cost]);
});

test("an agent's summary stays out when its call's usage comes from another trace", async () => {
  const pair = twins();
  const at = Date.now();
  const id = `resp_${pair.outer}`;
  await sendEach(
    shared,
    [
      span(pair.outer, { at, attributes: answer(`other_${id}`, agent()) }),
      span(pair.outer, { id: 'call', parent: 'root', at, attributes: answer(id, tokens(0, 0)) }),
    ],
    [span(pair.inner, { at, attributes: answer(id) })],
  );
  expect(await shared.trace(pair.outer)).toMatchObject({ total_cost: 0.0035, unmetered_call_count: 0 });
  expect(await costsOf(shared, pair.inner)).toEqual([0]);
});

test('organisations share no calls', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const pair = twins();
  await clientAs(daemon, 'acme', 'ingest').export(request(pair.framework));
  await clientAs(daemon, 'globex', 'ingest').export(request(pair.client));
  expect(await spent(daemon)).toBeCloseTo(0.00625, 12);
});

test('twins that race to two daemons are billed once', async () => {
  const database = await databaseForTest();
  const [one, other] = [await daemonForTest({}, database), await daemonForTest({}, database)];
  const pairs = Array.from({ length: 200 }, () => twins());
  for (let start = 0; start < pairs.length; start += 10) {
    const some = pairs.slice(start, start + 10);
    await Promise.all([
      one.export(request(some.flatMap(({ framework }) => framework))),
      other.export(request(some.flatMap(({ client }) => client).toReversed())),
    ]);
  }
  expect(await spendByUser(one)).toEqual(Object.fromEntries(pairs.map(({ user }) => [user, 0.00275])));
  expect([...one.logs, ...other.logs].filter(({ level }) => level === 'error')).toEqual([]);
});

test.each(['outer', 'inner'])('erasing the %s twin leaves the bill as it was, and no id behind', async (which) => {
  const daemon = await daemonForTest();
  const pair = twins();
  await sendEach(daemon, pair.framework, pair.client);
  await maintain(daemon, 'erase', { trace: pair[which] });
  expect((await everythingKept(daemon)).replaceAll('-', '')).not.toContain(pair[which]);
  const kept = which === 'outer' ? pair.inner : pair.outer;
  await sendEach(daemon, [span(kept, { id: 'late', parent: 'root' })]);
  await maintain(daemon, 'reprice');
  await maintain(daemon, 'backfill');
  expect(await spent(daemon)).toBe(0.00275);
  await sendEach(daemon, pair.client, pair.framework);
  expect(await spent(daemon)).toBe(0.00275);
});

test.each([
  [false, { nobody: 0.00275 }],
  [true, {}],
])("erasing a user takes the client's own record of their call too (with usage: %s)", async (with_usage, left) => {
  const daemon = await daemonForTest();
  const pair = twins({ more: { 'gen_ai.completion': 'HER REPLY' } });
  await sendEach(daemon, pair.framework, pair.client);
  expect(await everythingKept(daemon)).toContain('HER REPLY');
  expect(await maintain(daemon, 'erase', { user: pair.user, with_usage })).toMatchObject({ traces: 2 });
  expect(await everythingKept(daemon)).not.toContain('HER REPLY');
  expect(await spendByUser(daemon)).toEqual(left);
});

test('erasing a user leaves a twin that names another', async () => {
  const daemon = await daemonForTest();
  const pair = twins({ more: { 'user.id': 'bob' } });
  await sendEach(daemon, pair.framework, pair.client);
  expect(await maintain(daemon, 'erase', { user: pair.user })).toMatchObject({ traces: 1, shared_traces: 0 });
  expect(await daemon.trace(pair.inner)).toMatchObject({ user_id: 'bob', span_count: 1 });
});

test('a twin that comes after the erasure of the first record adds nothing', async () => {
  const daemon = await daemonForTest();
  const pair = twins();
  await sendEach(daemon, pair.client);
  await maintain(daemon, 'erase', { trace: pair.inner });
  await sendEach(daemon, pair.framework);
  expect(await spent(daemon)).toBe(0.00275);
  expect((await everythingKept(daemon)).replaceAll('-', '')).not.toContain(pair.inner);
});

test('where the bearer is erased with its usage, the other trace bears the call', async () => {
  const daemon = await daemonForTest();
  const pair = twins();
  await sendEach(daemon, pair.framework, pair.client);
  await maintain(daemon, 'erase', { trace: pair.outer, with_usage: true });
  expect(await spendByUser(daemon)).toEqual({ nobody: 0.00275 });
});

test('a twin that outlives the bearer, or comes after it has expired, adds nothing', async () => {
  const database = await databaseForTest();
  const before = await daemonForTest({}, database);
  const [both, late] = [3, 3].map((days) => twins({ at: Date.now() - days * DAY_MS }));
  const ancient = twins({ at: Date.now() - 40 * DAY_MS });
  const stillGoing = (id) => span(id, { id: newTraceId().slice(0, 8), parent: 'client' });
  await sendEach(before, [...both.framework, ...both.client, stillGoing(both.inner), ...late.client]);
  await sendEach(before, [...ancient.framework, ...ancient.client]);
  await before.stop();
  // Retention leaves a trace alone for some seconds after its last span.
  await database.query(`UPDATE traces SET received_at = $1`, [new Date(Date.now() - 60_000)]);

  const daemon = await daemonForTest({ retention: { days: 1 } }, database);
  const count = async (table) => (await database.query(`SELECT FROM ${table}`)).length;
  await expect.poll(() => Promise.all(['traces', 'response_keys', 'shared_responses'].map(count))).toEqual([1, 2, 2]);
  await sendEach(daemon, [stillGoing(both.inner)], late.framework);
  expect(await spent(daemon)).toBeCloseTo(3 * 0.00275, 12);
});
