import { createHash } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';

const daemon = useDaemon({
  limits: { spans_per_answer: 5 },
  pricing: {
    models: {
      big: { input_per_million: 2, output_per_million: 8, cache_read_per_million: 0.5, cache_create_per_million: 4 },
      vectors: { input_per_million: 0.1 },
    },
  },
});
const id = '0af7651916cd43dd8448eb211c80319c';
const at = (ms) => Date.parse('2026-03-02T09:00:00Z') + ms;

beforeAll(async () => {
  const child = (name, ms, attributes, more = {}) =>
    span(id, { id: name, parent: 'root', at: at(ms), attributes, ...more });
  const agent = { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': 'a', 'user.id': 'u', 'session.id': 's' };
  const tool = { 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': 'grep', 'gen_ai.tool.call.id': 'c1' };
  const embedding = { 'gen_ai.operation.name': 'embeddings', 'gen_ai.request.model': 'vectors' };
  const call = chat({
    'gen_ai.request.model': 'big',
    'gen_ai.response.finish_reasons': ['stop'],
    'gen_ai.usage.cache_read.input_tokens': 200,
    'gen_ai.usage.cache_creation.input_tokens': 300,
    'gen_ai.usage.reasoning.output_tokens': 40,
    'gen_ai.usage.cost': 0.5,
  });
  const spans = [
    child('unknown', 400, chat({ 'gen_ai.request.model': 'homemade' })),
    child('embed', 300, { ...embedding, 'gen_ai.usage.input_tokens': 50 }),
    child('tool', 200, tool, { status: { code: 2, message: 'no match' } }),
    child('call', 100, call, {
      kind: 3,
      events: [{ name: 'first token', timeUnixNano: nanos(at(150)), attributes: keyValues({ n: 1 }) }],
      links: [{ traceId: 'c'.repeat(32), spanId: 'd'.repeat(16) }],
    }),
    span(id, { at: at(0), ms: 1500, attributes: agent }),
  ];
  await daemon.export(request(spans, { scope: { name: 'lib', version: '1.2' } }));
});

test('a trace has every key of the interface', async () => {
  expect(await daemon.trace(id)).toMatchObject({
    id,
    external_id: null,
    parent_trace_id: null,
    name: 'root',
    status: 'success',
    incomplete: false,
    error: null,
    service_name: 'tests',
    agent_id: 'a',
    user_id: 'u',
    session_key: 's',
    run_id: null,
    channel: null,
    start_time: '2026-03-02T09:00:00.000Z',
    end_time: '2026-03-02T09:00:01.500Z',
    duration_ms: 1500,
    input_preview: null,
    output_preview: null,
    span_count: 5,
    llm_call_count: 2,
    tool_call_count: 1,
    error_count: 1,
    total_input_tokens: 2000,
    total_output_tokens: 200,
    total_cache_read_tokens: 200,
    total_cache_creation_tokens: 300,
    total_thinking_tokens: 40,
    total_cost: 0.0031, // 500 × $2 + 100 × $8 + 200 × $0.50 + 300 × $4
    unpriced_call_count: 1,
    embedding_tokens: 50,
    embedding_cost: 0.000005, // 50 × $0.10
  });
});

test('a span has every key of the interface, and spans come by start time', async () => {
  expect(await daemon.spans(id)).toMatchObject([
    { span_type: 'agent', parent_span_id: null, input_tokens: null, total_cost: null },
    {
      id: spanId('call'),
      trace_id: id,
      parent_span_id: spanId('root'),
      span_type: 'llm_call',
      name: 'call',
      kind: 'client',
      status: 'success',
      error: null,
      error_class: null,
      retryable: null,
      start_time: '2026-03-02T09:00:00.100Z',
      end_time: '2026-03-02T09:00:00.200Z',
      duration_ms: 100,
      provider: 'openai',
      model: 'big',
      finish_reason: 'stop',
      tool_name: null,
      tool_call_id: null,
      input_tokens: 1000,
      output_tokens: 100,
      cache_read_tokens: 200,
      cache_creation_tokens: 300,
      thinking_tokens: 40,
      total_cost: 0.0031,
      reported_cost: 0.5,
      cost_source: 'config',
      cost_breakdown: {
        input: { tokens: 500, rate_per_million: 2, cost: 0.001 },
        output: { tokens: 100, rate_per_million: 8, cost: 0.0008 },
        cache_read: { tokens: 200, rate_per_million: 0.5, cost: 0.0001 },
        cache_creation: { tokens: 300, rate_per_million: 4, cost: 0.0012 },
      },
      counted: true,
      input_preview: null,
      output_preview: null,
      attributes: { 'gen_ai.response.finish_reasons': ['stop'] },
      resource: { 'service.name': 'tests' },
      scope: { name: 'lib', version: '1.2' },
      events: [{ name: 'first token', time: '2026-03-02T09:00:00.150Z', attributes: { n: 1 } }],
      links: [{ trace_id: 'c'.repeat(32), span_id: 'd'.repeat(16) }],
      redaction: { applied: false, fields: [] },
    },
    { span_type: 'tool_call', tool_name: 'grep', tool_call_id: 'c1', status: 'error', error: 'no match' },
    { span_type: 'embedding', total_cost: 0.000005 },
    { name: 'unknown', total_cost: null, cost_source: null, cost_breakdown: null },
  ]);
});

test('the sums of a trace without calls are 0', async () => {
  const plain = newTraceId();
  await daemon.export(request([span(plain)]));
  expect(await daemon.read(plain)).toMatchObject({
    trace: { total_cost: 0, total_input_tokens: 0, llm_call_count: 0, embedding_cost: 0 },
    spans: [{ span_type: 'other' }],
  });
});

test.each([id, id.toUpperCase(), '0af76519-16cd-43dd-8448-eb211c80319c', '0AF76519-16CD-43DD-8448-EB211C80319C'])(
  'the trace and its export are found as %s',
  async (form) => {
    expect((await daemon.get(`/v1/traces/${form}`)).body.trace.id).toBe(id);
    const { headers } = await daemon.get(`/v1/traces/${form}/export`);
    expect(headers.get('content-disposition')).toBe(`attachment; filename="trace-${id}.json"`);
  },
);

test.each(['run-7', 'é / 100%?#', 'x'.repeat(500)])(
  "a sender's own id finds the trace of its hash (%#)",
  async (own) => {
    const hashed = createHash('sha256').update(own).digest('hex').slice(0, 32);
    await daemon.export(request([span(hashed)]));
    expect((await daemon.get(`/v1/traces/${encodeURIComponent(own)}`)).body.trace.id).toBe(hashed);
  },
);

test('a large trace is read in pages, by cursor or by offset, in nanosecond order', async () => {
  const large = newTraceId();
  const names = [...'gfedcba'];
  const start = (n) => ({ startTimeUnixNano: `177244200000000000${n}` });
  await daemon.export(request(names.map((name, n) => span(large, { id: name, ...start(n) }))));
  const page = async (query) => {
    const { body } = await daemon.get(`/v1/traces/${large}?${query}`);
    return [body.spans.map(({ name }) => name).join(''), body.next_cursor];
  };
  const [first, cursor] = await page('');
  expect(first).toBe('gfedc');
  expect(await page(`cursor=${cursor}`)).toEqual(['ba', null]);
  expect(await page('limit=2&offset=1')).toEqual(['fe', expect.any(String)]);
  expect(await page('offset=2')).toEqual(['edcba', null]);
  for (const path of [`/${large}?limit=6`, `/${large}?cursor=${cursor}&offset=1`, `?cursor=${cursor}`]) {
    expect((await daemon.get(`/v1/traces${path}`)).body.code, path).toBe('validation.bad_filter');
  }
});
