import pg from 'pg';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { open } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agent, ask, everyPage, FAILED, tool } from '../support/search.js';
import { call, PRICES } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, labels: { customer: ['customer.id'] }, traces: { root_timeout_ms: 86_400_000 } });
const at = Date.now() - 3_600_000;
const iso = (ms) => new Date(ms).toISOString();
const [refund, lookup, plain] = [newTraceId(), newTraceId(), newTraceId()];
const tokens = (input) => ({ 'gen_ai.usage.input_tokens': input, 'gen_ai.usage.output_tokens': 0 });

beforeAll(async () => {
  const under = (traceId, parent, id, attributes, more) =>
    span(traceId, { id, parent, at: at + 10, attributes, ...more });
  const shop = { resource: { 'service.name': 'shop', 'deployment.environment': 'prod' } };
  const refunding = [
    span(refund, {
      name: 'refund',
      at,
      ms: 5000,
      attributes: agent('triage', { 'user.id': 'ada', 'customer.id': 'acme' }),
    }),
    under(refund, 'root', 'think', call('small', { 'order.count': 7, tags: ['eu', 'vip'] })),
    under(refund, 'root', 'billing', agent('billing', { 'customer.id': 'globex' }), { ms: 900 }),
    under(refund, 'billing', 'wrap', call('large'), { ms: 400 }),
    under(refund, 'wrap', 'decide', call('large'), { ms: 300 }),
    under(refund, 'billing', 'pay', tool('issue_refund'), FAILED('Kärtchen DECLINED')),
  ];
  await daemon.export(request(refunding, shop));
  const gemini = call('small', { 'gen_ai.provider.name': 'gemini', 'order.count': '70', odd: 'a\ud800\u0000b' });
  await daemon.export(
    request([
      span(lookup, { name: 'lookup', at: at + 1000, ms: 200, attributes: agent('triage', { 'customer.id': 'acme2' }) }),
      under(lookup, 'root', 'ask', gemini, { at: at + 1010 }),
      under(lookup, 'root', 'find', tool('search'), { at: at + 1020 }),
      span(plain, { name: 'plain', at: at + 2000, ms: 1 }),
    ]),
  );
});

const PERIOD = { from: iso(at), to: iso(at + 60_000) };
const found = async (list, parameters) =>
  (await ask(daemon, `/v1/${list}`, { ...PERIOD, ...parameters }))[list].map(({ name }) => name);

test.each([
  [{ provider: 'openai' }, ['refund']],
  [{ provider: 'gcp.gemini' }, ['lookup']],
  [{ provider: 'Google' }, ['lookup']],
  [{ tool_name: 'search' }, ['lookup']],
  [{ has_error: true }, ['refund']],
  [{ has_error: true, status: 'success' }, ['refund']],
  [{ has_error: false }, ['plain', 'lookup']],
  [{ min_duration_ms: 200 }, ['lookup', 'refund']],
  [{ min_duration_ms: 200.5 }, ['refund']],
  [{ 'attr.order.count': 7 }, ['refund']],
  [{ 'attr.order.count': 70 }, ['lookup']],
  [{ 'attr.tags': 'vip' }, ['refund']],
  [{ 'attr.deployment.environment': 'prod' }, ['refund']],
  [{ 'attr.deployment.environment': 'prod', 'attr.order.count': 70 }, []],
  [{ "attr.a'?$1\\": '"?%' }, []],
  [{ 'label.customer': 'acme' }, ['refund']],
  [{ 'label.customer': 'globex' }, ['refund']],
  [{ q: 'ISSUE_ref' }, ['refund']],
  [{ q: 'kärtchen declined' }, ['refund']],
  [{ q: 'lookup', tool_name: 'issue_refund' }, []],
])('the traces with %j are %j', async (filter, names) => {
  expect(await found('traces', filter)).toEqual(names);
});

test('the list gives the cost of all that matches, and not only of its page', async () => {
  // $0.003 twice and $0.03 once: the wrapper is the same call.
  expect(await ask(daemon, '/v1/traces', { ...PERIOD, limit: 1 })).toMatchObject({ total: 3, total_cost: 0.036 });
  expect(await ask(daemon, '/v1/traces', { ...PERIOD, tool_name: 'search' })).toMatchObject({ total_cost: 0.003 });
  expect(await ask(daemon, '/v1/traces', { q: 'nowhere' })).toMatchObject({ total: 0, total_cost: 0 });
});

test.each([
  [{ span_type: 'llm_call', sort: 'cost' }, ['decide', 'ask', 'think', 'wrap']],
  [{ sort: 'duration', limit: 3 }, ['refund', 'billing', 'wrap']],
  [{ tool_name: 'issue_refund', status: 'error' }, ['pay']],
  [{ has_error: true }, ['pay']],
  [{ span_type: 'tool_call', user_id: 'ada' }, ['pay']],
  [{ span_type: 'llm_call', agent_id: 'triage' }, ['ask', 'think']],
  [{ span_type: 'llm_call', 'label.customer': 'acme' }, ['think']],
  [{ span_type: 'tool_call', 'label.customer': 'globex' }, ['pay']],
  [{ 'attr.order.count': 7 }, ['think']],
  [{ model: 'small', 'attr.deployment.environment': 'prod' }, ['think']],
  [{ min_duration_ms: 900 }, ['billing', 'refund']],
  [{ q: 'declined' }, ['pay']],
  [{ trace_id: lookup, order: 'asc' }, ['lookup', 'ask', 'find']],
  [{ from: iso(at + 1010), to: iso(at + 1020) }, ['ask']],
])('the spans with %j are %j', async (filter, names) => {
  expect(await found('spans', filter)).toEqual(names);
});

test('the dearest calls name the agents that bear them', async () => {
  const { spans } = await ask(daemon, '/v1/spans', { trace_id: refund, sort: 'cost', limit: 2 });
  expect(spans).toMatchObject([
    { name: 'decide', agent_id: null, nearest_agent_id: 'billing' },
    { name: 'think', agent_id: null, nearest_agent_id: 'triage' },
  ]);
});

test('a span that is found reads as it does in its trace', async () => {
  const { spans } = await ask(daemon, '/v1/spans', { trace_id: refund, order: 'asc' });
  expect(spans).toEqual(await daemon.spans(refund));
});

test.each([
  [{ dimension: 'model' }, ['small', 'large']],
  [{ dimension: 'agent' }, ['triage', 'billing']],
  [{ dimension: 'tool' }, ['issue_refund', 'search']],
  [{ dimension: 'tool', q: 'REFUND' }, ['issue_refund']],
  [{ dimension: 'user' }, ['ada']],
  [{ dimension: 'session' }, []],
  [{ dimension: 'label' }, ['customer']],
  [{ dimension: 'label.customer', q: 'acme' }, ['acme2', 'acme']],
  [{ dimension: 'model', from: '2020-01-01', to: '2020-01-02' }, []],
])('the values for %j are %j', async (parameters, values) => {
  expect(await ask(daemon, '/v1/values', { ...PERIOD, ...parameters })).toEqual({ values, has_more: false });
});

describe('under each sort', () => {
  const start = at - 3_600_000;
  const range = { from: iso(start), to: iso(start + 60_000) };
  // With ties in every measure, and two traces that still run.
  const runs = Array.from({ length: 14 }, (_, index) => ({
    id: newTraceId(),
    start: start + (index % 5) * 10,
    duration: index < 2 ? null : 100 + (index % 3) / 8,
    tokens: 1000 * (1 + (index % 4)),
    cost: (1 + (index % 4)) * (index % 3 ? 0.002 : 0.02),
    model: index % 3 ? 'small' : 'large',
  }));

  beforeAll(async () => {
    const spans = runs.map(({ id, start, duration, tokens: count, model }) => {
      const attributes = call(model, { ...tokens(count), 'session.id': id });
      const built = span(id, { at: start, attributes });
      if (duration !== null)
        return { ...built, endTimeUnixNano: String(BigInt(built.startTimeUnixNano) + BigInt(duration * 1e6)) };
      return span(id, { at: start, attributes: { ...attributes, 'spanledger.status': 'running' } });
    });
    await daemon.export(request(spans));
  });

  const cases = ['traces', 'spans', 'sessions'].flatMap((list) =>
    ['start', 'cost', 'duration', 'tokens'].flatMap((sort) => ['desc', 'asc'].map((order) => [list, sort, order])),
  );
  test.each(cases)('cursors pass through all %s once, by %s, %s', async (list, sort, order) => {
    const items = await everyPage(daemon, list, { ...range, sort, order });
    const ids = items.map((item) => item.trace_id ?? item.id ?? item.session_key);
    const known = runs.flatMap((run) => run[sort] ?? []).sort((a, b) => (order === 'asc' ? a - b : b - a));
    expect(ids.toSorted()).toEqual(runs.map(({ id }) => id).sort());
    expect(ids.map((id) => runs.find((run) => run.id === id)[sort])).toEqual([...known, null, null].slice(0, 14));
  });
});

test.each([
  ['/v1/traces?sort=price', 'sort'],
  ['/v1/traces?has_error=maybe', 'has_error'],
  ['/v1/traces?score.quality.max=low', 'score.quality.max'],
  ['/v1/traces?score.quality=1', 'score.quality'],
  ['/v1/traces?attr.=1', 'attr.'],
  ['/v1/traces?period=7d', '"period" is not a parameter of this route, which takes agent_id, '],
  ['/v1/traces?without=label.custmer', '"label.custmer" names no label'],
  ...['traces', 'traces/stream', 'spans', 'sessions', 'budgets'].map((list) => [
    `/v1/${list}?label.custmer=acme`,
    '"label.custmer" names no label. The labels are customer.',
  ]),
  ['/v1/spans?span_type=call', 'span_type'],
  ['/v1/sessions?cursor=x', 'cursor'],
  ['/v1/values?dimension=colour', 'dimension'],
])('%s is refused, by the name of its parameter', async (path, name) => {
  expect(await daemon.get(path)).toMatchObject({ status: 400, body: { message: expect.stringContaining(name) } });
});

test('a cursor holds only for its own list and order', async () => {
  const { next_cursor: cursor } = await ask(daemon, '/v1/traces', { sort: 'cost', limit: 1 });
  for (const other of ['traces?', 'traces?sort=tokens', 'traces?sort=cost&order=asc', 'spans?sort=cost']) {
    expect((await daemon.get(`/v1/${other}&cursor=${cursor}`)).status, other).toBe(400);
  }
});

test('the live stream takes the filters that read spans, and tells of a new score', async () => {
  const heard = { 'tool_name=live&attr.region=eu': '', 'score.quality.max=0.5': '' };
  for (const query of Object.keys(heard)) {
    const stream = (await open(`${daemon.url}/v1/traces/stream?${query}`)).on('data', (text) => (heard[query] += text));
    onTestFinished(() => void stream.destroy());
  }
  const [other, wanted] = [newTraceId(), newTraceId()];
  await daemon.export(request([span(other, { attributes: tool('live') })]));
  await daemon.export(request([span(wanted, { attributes: tool('live', { region: 'eu' }) })]));
  await daemon.post('/v1/scores', { trace_id: plain, name: 'quality', value: 0.2 });
  const ids = () => Object.values(heard).map((text) => Array.from(text.matchAll(/"id":"(\w+)"/g), ([, id]) => id));
  await expect.poll(ids).toEqual([[wanted], [plain]]);
});

test('a search that outlasts the time limit says how to narrow it', async () => {
  const hasty = await daemonForTest({ database: { query_timeout_ms: 300 } });
  await hasty.export(request([span(newTraceId(), { attributes: tool('search') })]));
  const holder = new pg.Client(hasty.database.url);
  await holder.connect();
  await holder.query('BEGIN; LOCK spans');
  const answers = await Promise.all(
    ['spans', 'traces?q=x', 'sessions?attr.a=b'].map((path) => hasty.get(`/v1/${path}`)),
  );
  await holder.end();
  const message = expect.stringMatching(/query_timeout_ms \(300\)\. Narrow it with from and to, or with user_id/);
  expect(answers).toMatchObject(Array(3).fill({ status: 503, body: { message } }));
});
