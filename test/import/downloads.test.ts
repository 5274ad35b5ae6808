import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, keyValues, newTraceId } from '../support/otlp.js';
import { line, read, resourceSpans, spans, tinyLimits } from './samples.js';

const daemon = useDaemon();

async function store(text) {
  const { records, problems } = await read(text);
  expect(problems).toEqual([]);
  return Promise.all(records.map(({ body }) => daemon.export(body)));
}

const tag = (key, value, type = typeof value === 'number' ? 'int64' : 'string') => ({ key, type, value });
const childOf = (traceID, spanID) => ({ refType: 'CHILD_OF', traceID, spanID });
const START_MICROS = Date.parse('2026-03-02T09:00:00Z') * 1000;
const jaegerSpan = (traceID, spanID, more = {}) => ({
  traceID,
  spanID,
  operationName: `span ${spanID}`,
  startTime: START_MICROS,
  duration: 1500,
  processID: 'p1',
  references: [],
  tags: [],
  logs: [],
  warnings: null,
  ...more,
});
const jaegerTrace = (traceID, ...spans) => ({
  traceID,
  spans,
  processes: { p1: { serviceName: 'shop', tags: [] }, p2: { serviceName: 'gateway', tags: [tag('host.name', 'g1')] } },
  warnings: null,
});
const download = (...data) => JSON.stringify({ data, total: 0, limit: 0, offset: 0, errors: null }, null, 2);

test("Jaeger's download is stored with its tree, times, failures and cost", async () => {
  const short = newTraceId().slice(16);
  const other = newTraceId();
  const call = jaegerSpan(short, 'b2', {
    processID: 'p2',
    startTime: START_MICROS + 1,
    references: [{ ...childOf(other, 'c3'), refType: 'FOLLOWS_FROM' }, childOf(short, 'a1')],
    tags: [
      ...Object.entries(chat()).map(([key, value]) => tag(key, value)),
      tag('span.kind', 'client'),
      tag('error', true, 'bool'),
      tag('otel.status_description', 'overloaded'),
      tag('otel.scope.name', 'openai'),
      tag('order.id', 'LARGEST', 'int64'),
      tag('ratio', 0.5, 'float64'),
    ],
    logs: [{ timestamp: START_MICROS + 1000, fields: [tag('event', 'retry'), tag('attempt', 2)] }],
  });
  const text = download(jaegerTrace(short, jaegerSpan(short, 'a1'), call), jaegerTrace(other, jaegerSpan(other, 'c3')));
  await store(text.replace('"LARGEST"', '9223372036854775807'));

  const { trace, spans } = await daemon.read(short.padStart(32, '0'));
  expect(trace).toMatchObject({ name: 'span a1', service_name: 'shop', span_count: 2, total_cost: 0.0035 }); // 1000 × $2.50 + 100 × $10
  expect(spans[1]).toMatchObject({
    parent_span_id: '00000000000000a1',
    kind: 'client',
    status: 'error',
    error: 'overloaded',
    start_time: expect.stringMatching(/^2026-03-02T09:00:00\.000001/),
    duration_ms: 1.5,
    scope: { name: 'openai' },
    attributes: { 'order.id': '9223372036854775807', ratio: 0.5 },
    events: [{ name: 'retry', attributes: { attempt: 2 } }],
    links: [{ span_id: '00000000000000c3' }],
  });
  expect(JSON.stringify(spans[1])).toContain('"service.name":"gateway"');
  expect((await daemon.trace(other)).span_count).toBe(1);
});

test('a bad span of Jaeger is rejected alone, and what is no trace is reported', async () => {
  const id = newTraceId();
  const trace = jaegerTrace(
    id,
    jaegerSpan(id, 'a1'),
    jaegerSpan(id, 'b2', { startTime: 'NAN' }),
    jaegerSpan(id, 'c3', { startTime: null }),
    jaegerSpan(id, 'z'),
  );
  expect(await store(JSON.stringify(trace).replace('"NAN"', 'NaN'))).toMatchObject([
    { partialSuccess: { rejectedSpans: '3' } },
  ]);
  expect(await daemon.spans(id)).toMatchObject([{ name: 'span a1' }]);

  const { records, problems } = await read(download({ hello: 1 }, trace));
  expect([records.length, problems]).toEqual([1, [{ line: 1, problem: expect.stringContaining('Tempo or Jaeger') }]]);
});

test.each([
  ['batches', (list) => ({ batches: list })],
  ['the envelope of its second API', (list) => ({ trace: { resourceSpans: list }, metrics: {} })],
])("Tempo's trace in %s is stored and priced", async (_, wrap) => {
  const id = newTraceId();
  const call = {
    traceId: Buffer.from(id, 'hex').toString('base64'),
    spanId: 'AAAAAAAAAKE=',
    name: 'chat',
    kind: 'SPAN_KIND_CLIENT',
    startTimeUnixNano: '1772442000000000000',
    endTimeUnixNano: '1772442001000000000',
    attributes: keyValues(chat()),
    status: { code: 'STATUS_CODE_OK' },
  };
  await store(JSON.stringify(wrap([resourceSpans('shop', [call])])));
  expect(await daemon.trace(id)).toMatchObject({ service_name: 'shop', duration_ms: 1000, total_cost: 0.0035 });
});

test.each([
  ['batches', (list) => ({ batches: list })],
  ['an envelope', (list) => ({ trace: { resourceSpans: list }, metrics: {} })],
])('a large download in %s is split, and keeps its line among other records', async (_, wrap) => {
  const tempo = JSON.stringify(wrap([resourceSpans('shop', spans(20, 1))]));
  const { records, problems, names } = await read(`${line(0)}\n${tempo}\n`, { limits: tinyLimits });
  expect([problems, names()]).toEqual([[], spans(21).map(({ name }) => name)]);
  expect(records.length).toBeGreaterThan(3);
  expect(records.at(-1).place).toEqual({ line: 2 });
});

test('a run event stays one, whatever lists it has', async () => {
  const { records } = await read(JSON.stringify({ batches: [{}], data: [], event: 'tool:post' }));
  expect(records).toMatchObject([{ kind: { name: 'events' } }]);
});
