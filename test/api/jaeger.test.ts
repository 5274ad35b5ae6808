import { Ajv2020 } from 'ajv/dist/2020.js';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { clientAs, TOKENS } from '../support/access.js';
import { useDaemon } from '../support/daemon.js';
import { chat, keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';

const daemon = useDaemon({
  auth: { tokens: TOKENS },
  capture: { verbose: true },
  labels: { customer: ['customer.id'] },
  limits: { spans_per_answer: 5 },
});
const traces = { order: newTraceId(), quick: `${'0'.repeat(16)}00c0ffee00c0ffee`, long: newTraceId() };
const at = Date.parse('2025-03-02T10:00Z');
const HOUR_MS = 3_600_000;

const get = (path, query = {}, org = 'acme') =>
  clientAs(daemon, org, 'viewer').get(`/jaeger/api/${path}?${new URLSearchParams(query)}`);
const data = async (...asked) => (await get(...asked)).body.data;

beforeAll(async () => {
  const { order, quick, long } = traces;
  const send = (service, spans, org = 'acme') =>
    clientAs(daemon, org, 'ingest').export(request(spans, { resource: { 'service.name': service, zone: 'eu' } }));
  const asked = { 'input.value': 'Where is my order?', 'user.id': 'ann', 'customer.id': 'initech' };
  await send('shop', [span(order, { at, ms: 2000, kind: 2, attributes: asked })]);
  await send('shop', [span(quick, { at: at + HOUR_MS })]);
  await send('llm/gateway', [
    span(order, {
      id: 'chat',
      parent: 'root',
      at: at + 5,
      ms: 1100,
      attributes: chat({ 'gen_ai.response.model': 'gpt-4o-2024-08-06', tries: [1, 2], 'http.status': 503 }),
      status: { code: 2, message: 'overloaded' },
      events: [{ name: 'retry', timeUnixNano: nanos(at + 7), attributes: keyValues({ wait: 0.5 }) }],
      links: [{ traceId: quick, spanId: spanId('root') }],
    }),
  ]);
  const steps = Array.from({ length: 9 }, (_, n) => span(long, { id: `s${n}`, parent: 'root', at: at + n + 1 }));
  await send('batch', [span(long, { at }), ...steps], 'globex');
});
beforeEach(() => daemon.settled());

test('services include those that begin no trace, and each has its own operations', async () => {
  expect(await data('services')).toEqual(['llm/gateway', 'shop']);
  expect(await data('services/shop/operations')).toEqual(['root']);
  expect(await data('services/llm%2Fgateway/operations')).toEqual(['chat']);
  expect(await data('services/batch/operations')).toEqual([]);
});

test("a trace has Jaeger's form, with cost and tokens as tags", async () => {
  const { body } = await get(`traces/${traces.order}`, { start: at, end: at + 1 });
  const [{ spans, processes }] = body.data;
  expect(spans[1]).toMatchObject({
    operationName: 'chat',
    startTime: (at + 5) * 1000,
    duration: 1_100_000,
    references: [
      { refType: 'CHILD_OF', traceID: traces.order, spanID: spanId('root') },
      { refType: 'FOLLOWS_FROM', traceID: traces.quick },
    ],
    logs: [{ timestamp: (at + 7) * 1000, fields: [{ key: 'event', value: 'retry' }, { value: 0.5 }] }],
  });
  expect(spans[1].tags).toEqual(
    expect.arrayContaining([
      { key: 'spanledger.cost', type: 'float64', value: 0.0035 },
      { key: 'gen_ai.usage.output_tokens', type: 'int64', value: 100 },
      { key: 'error', type: 'bool', value: true },
      { key: 'tries', type: 'string', value: '[1,2]' },
      { key: 'label.customer', type: 'string', value: 'initech' },
    ]),
  );
  expect(spans[0].tags).toContainEqual({ key: 'spanledger.trace.total_cost', type: 'float64', value: 0.0035 });
  expect(spans[0].tags).toContainEqual({ key: 'span.kind', type: 'string', value: 'server' });
  expect(spans.map((each) => processes[each.processID])).toMatchObject([
    { serviceName: 'shop', tags: [{ key: 'zone', value: 'eu' }] },
    { serviceName: 'llm/gateway' },
  ]);
  const { paths } = (await clientAs(daemon, 'acme', 'viewer').get('/openapi.json')).body;
  const { schema } = paths['/jaeger/api/traces/{id}'].get.responses[200].content['application/json'];
  expect(new Ajv2020({ allowUnionTypes: true }).validate(schema, body)).toBe(true);
});

test('an id may lack its leading zeros', async () => {
  expect(await data('traces/c0ffee00c0ffee')).toMatchObject([{ traceID: traces.quick }]);
});

const tags = (given) => ({ tags: JSON.stringify(given) });

test.each([
  [{ service: 'shop' }, ['quick', 'order']],
  [{ service: 'shop', limit: 1 }, ['quick']],
  [{ service: 'llm/gateway' }, ['order']],
  [{ service: 'shop', operation: 'chat' }, []],
  [{ start: at * 1000 + 1 }, ['quick']],
  [{ end: at * 1000 }, ['order']],
  [{ minDuration: '1.5s' }, ['order']],
  [{ maxDuration: '1s500ms' }, ['quick']],
  [{ operation: 'chat', minDuration: '1.1s', maxDuration: '1100000us' }, ['order']],
  [{ operation: 'chat', minDuration: '1.5s' }, []],
  [tags({ error: 'true' }), ['order']],
  [tags({ 'http.status': '503', zone: 'eu' }), ['order']],
  [tags({ 'http.status': '200' }), []],
  [tags({ 'gen_ai.request.model': 'gpt-4o', 'gen_ai.provider.name': 'openai' }), ['order']],
  [tags({ 'gen_ai.request.model': 'o3' }), []],
  [tags({ 'label.customer': 'initech', 'spanledger.user_id': 'ann' }), ['order']],
])('a search for %j finds %j', async (query, names) => {
  expect((await data('traces', query)).map(({ traceID }) => traceID)).toEqual(names.map((name) => traces[name]));
});

test.each([
  { tags: 'error=true' },
  { tags: '[1]' },
  tags({ '': 'no key' }),
  { minDuration: '5' },
  { maxDuration: '1s ago' },
  { start: 2, end: 1 },
])('a search for %j is refused by name', async (query) => {
  const message = expect.stringMatching(new RegExp(`^${Object.keys(query)[0]} must`));
  expect(await get('traces', query)).toMatchObject({ status: 400, body: { message } });
});

test('dependencies count the calls between services within the range', async () => {
  const calls = [{ parent: 'shop', child: 'llm/gateway', callCount: 1 }];
  expect(await data('dependencies', { endTs: at + HOUR_MS, lookback: HOUR_MS })).toEqual(calls);
  expect(await data('dependencies', { endTs: at + HOUR_MS, lookback: HOUR_MS - 1 })).toEqual([]);
});

test('a trace that is too long for one answer says so', async () => {
  const [{ spans }] = await data(`traces/${traces.long}`, {}, 'globex');
  expect(spans).toHaveLength(5);
  expect(spans[0].warnings).toEqual([expect.stringContaining('first 5 spans')]);
});

test('an organisation sees only its own', async () => {
  expect(await data('services', {}, 'globex')).toEqual(['batch']);
  expect(await data('traces', { service: 'shop' }, 'globex')).toEqual([]);
  expect(await data('dependencies', { endTs: at + HOUR_MS }, 'globex')).toEqual([]);
  expect((await get(`traces/${traces.order}`, {}, 'globex')).status).toBe(404);
});

test.each([
  ['acme', (id) => `traces/${id}`],
  ['globex', () => 'traces'],
])('a view of prompts is audited', async (org, pathOf) => {
  const id = newTraceId();
  await clientAs(daemon, org, 'ingest').export(request([span(id, { attributes: { 'input.value': 'Hello?' } })]));
  expect(JSON.stringify(await data(pathOf(id), {}, org))).toContain('Hello?');
  const rows = await daemon.database.query(`SELECT org, action FROM audit_logs a WHERE strpos(a::text, $1) > 0`, [id]);
  expect(rows).toEqual([{ org, action: 'trace.view_verbose' }]);
});
