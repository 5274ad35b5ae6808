import { randomUUID } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import { expect, test } from 'vitest';
import { attributesOf, startBackend } from '../../export/backend.js';
import { TOKENS as SECRETS } from '../../redact/secrets.js';
import { clientAs, secretOf, TOKENS } from '../../support/access.js';
import { grpcCall } from '../../support/client.js';
import { daemonForTest, useDaemon } from '../../support/daemon.js';
import { everythingKept } from '../../support/everything-kept.js';
import { MODEL_CALL, nativeSpan, nativeStub, settledTrace } from '../../support/native.js';
import { nanos } from '../../support/otlp.js';
import { day, rolledUp, usage } from '../../support/usage.js';

const daemon = useDaemon();
const NIL = '00000000-0000-0000-0000-000000000000';

function fiveTypes(id) {
  const child = (name, index, more) => nativeSpan(id, name, { parent_span_id: 'root', at: 1e12 + index, ...more });
  return [
    nativeSpan(id, 'root', { type: 'agent', at: 1e12, usage: MODEL_CALL.usage }),
    child('plan', 1, { ...MODEL_CALL, finish_reason: 'stop', input: 'The prompt', output: 'é'.repeat(600) }),
    child('exec', 2, { type: 'tool_call' }),
    child('index', 3, {
      ...MODEL_CALL,
      type: 'embedding',
      model: 'text-embedding-3-small',
      usage: { input_tokens: 500 },
    }),
    child('mark', 4, { type: 'event' }),
  ];
}

test('the five types keep their kinds and their parent, and only model calls make the totals', async () => {
  await nativeStub(daemon).EmitSpans({ spans: fiveTypes('five') });
  const { trace, spans } = await settledTrace(daemon, 'five');
  const child = { parent_span_id: spans[0].id, kind: 'internal', duration_ms: 100 };
  expect(spans).toMatchObject([
    { span_type: 'agent', kind: 'internal', parent_span_id: null },
    { ...child, span_type: 'llm_call', kind: 'client', model: 'gpt-4o', finish_reason: 'stop', total_cost: 0.0035 },
    { ...child, span_type: 'tool_call', tool_name: 'exec' },
    { ...child, span_type: 'embedding' },
    { ...child, span_type: 'event', duration_ms: 0 },
  ]);
  expect(spans[1]).toMatchObject({ input_preview: null, output_preview: 'é'.repeat(500) });
  // The embedding: 500 × $0.02 a million.
  expect(trace).toMatchObject({
    status: 'success',
    total_input_tokens: 1000,
    total_cost: 0.0035,
    embedding_cost: 0.00001,
  });
});

test('in verbose mode a model call, a tool call and an agent each keep 200 KB of input and output', async () => {
  const verbose = await daemonForTest({ capture: { verbose: true } });
  const text = 'word '.repeat(50_000);
  const spans = ['llm_call', 'tool_call', 'agent'].map((type) =>
    nativeSpan('t', type, { type, input: text, output: text }),
  );
  await nativeStub(verbose).EmitSpans({ spans });
  const kept = (await verbose.spans('t')).flatMap((span) => [span.input_preview.length, span.output_preview.length]);
  expect(kept).toEqual(Array(6).fill(200_000));
});

test.each(['grpc', 'http'])(
  'finished spans are exported once over %s, with their kinds, usage and cost',
  async (protocol) => {
    const backend = await startBackend(protocol);
    const stub = nativeStub(await daemonForTest({ exporters: [backend.exporter()] }));
    const spans = fiveTypes('exported');
    for (const batch of [[nativeSpan('exported', 'plan', { type: 'llm_call', ms: null })], spans.slice(0, 2), spans]) {
      await stub.EmitSpans({ spans: batch, service_name: 'shop' });
    }
    const items = await backend.received(5);
    expect(items.map(({ name, kind }) => `${name} ${kind}`).sort()).toEqual([
      'exec 1',
      'index 1',
      'mark 1',
      'plan 3',
      'root 1',
    ]);
    const plan = items.find(({ name }) => name === 'plan');
    expect(attributesOf(plan.resource)['service.name']).toEqual({ stringValue: 'shop' });
    expect(attributesOf(plan)).toMatchObject({
      'gen_ai.request.model': { stringValue: 'gpt-4o' },
      'gen_ai.usage.input_tokens': { intValue: '1000' },
      'spanledger.cost': { doubleValue: 0.0035 },
    });
    expect(JSON.stringify(items)).not.toContain('The prompt');
  },
);

test.each([randomUUID(), randomUUID().toUpperCase(), 'run 7/é?#%', '0'])(
  "the id %s finds its trace, and names its child's parent",
  async (id) => {
    const stub = nativeStub(daemon);
    const { trace_id } = await stub.CreateTrace({ trace_id: id, parent_trace_id: NIL });
    await stub.CreateTrace({ trace_id: `child of ${id}`, parent_trace_id: id });
    expect(await daemon.trace(id)).toMatchObject({ id: trace_id, external_id: id, parent_trace_id: null });
    expect((await daemon.trace(`child of ${id}`)).parent_trace_id).toBe(trace_id);
  },
);

test('span ids that end alike stay apart, and a nil parent is none', async () => {
  const [first, second] = ['a', 'b'].map((digit) => `${digit.repeat(8)}-9dad-11d1-80b4-00c04fd430c8`);
  const spans = [
    nativeSpan('v1', first, { type: 'agent', at: 1e12, parent_span_id: NIL }),
    nativeSpan('v1', second, { parent_span_id: first.toUpperCase() }),
  ];
  expect(await nativeStub(daemon).EmitSpans({ spans })).toMatchObject({ stored_spans: 2 });
  const { trace, spans: stored } = await settledTrace(daemon, 'v1');
  expect(trace).toMatchObject({ status: 'success', incomplete: false });
  expect(stored.map((span) => span.parent_span_id)).toEqual([null, stored[0].id]);
  expect(stored[0].attributes['spanledger.external_id']).toBe(first);
});

test.each(['STATUS_SUCCESS', 'STATUS_ERROR', 'STATUS_RUNNING'])(
  'a late root of %s leaves a trace cancelled',
  async (late) => {
    const stub = nativeStub(daemon);
    await stub.FinishTrace({ trace_id: late, status: 'STATUS_CANCELLED' });
    await stub.EmitSpans({
      spans: [nativeSpan(late, 'root', { type: 'agent', status: late }), nativeSpan(late, 'call', MODEL_CALL)],
    });
    await stub.FinishTrace({ trace_id: late });
    expect((await settledTrace(daemon, late)).trace).toMatchObject({ status: 'cancelled', total_cost: 0.0035 });
    expect((await daemon.get('/v1/traces?status=cancelled')).body.traces.map((trace) => trace.external_id)).toContain(
      late,
    );
  },
);

test('a bad span is rejected alone, with its cause', async () => {
  const bad = [
    { trace_id: 'mixed' },
    nativeSpan('mixed', 'b', { usage: { input_tokens: -1 } }),
    nativeSpan('mixed', 'c', { cost_usd: Number.NaN }),
  ];
  const answer = await nativeStub(daemon).EmitSpans({ spans: [...bad, nativeSpan('mixed', 'good\0')] });
  expect(answer).toMatchObject({ stored_spans: 1, rejected_spans: 3 });
  expect(answer.error_message).toMatch(/span_id is missing.*input_tokens.*cost_usd/s);
});

test.each([
  ['CreateTrace', {}, 'trace_id is missing'],
  ['CreateTrace', { trace_id: 'a', parent_trace_id: 'a' }, 'parent_trace_id'],
  ['FinishTrace', { trace_id: 'a', status: 'STATUS_RUNNING' }, 'status must be'],
  ['RecordDelegation', { delegation: { source_agent_id: 'a' } }, 'target_agent_id is missing'],
  ['ListDelegations', { limit: 1001 }, 'limit'],
  ['ReportAgentCounts', { agent_id: 'a', memory_docs: -1 }, 'memory_docs'],
])('%s of %j is refused for good: %s', async (method, request, cause) => {
  const refusal = { code: status.INVALID_ARGUMENT, details: expect.stringContaining(cause) };
  await expect(nativeStub(daemon)[method](request)).rejects.toMatchObject(refusal);
  const cutShort = grpcCall(daemon.grpcAddress, `/spanledger.v1.TraceService/${method}`, Buffer.from([10, 9, 1]));
  await expect(cutShort).rejects.toMatchObject({ code: status.INVALID_ARGUMENT });
});

test('no secret in any field of any call is kept', async () => {
  const verbose = await daemonForTest({ capture: { verbose: true } });
  const stub = nativeStub(verbose);
  const planted = (names) => Object.fromEntries(names.split(' ').map((name) => [name, `${name} ${SECRETS.OpenAI}`]));
  const attributes = { [SECRETS.OpenAI]: { string_value: SECRETS.OpenAI } };
  const span = planted(
    'trace_id span_id name error agent_id provider model finish_reason response_id tool_name tool_call_id input output',
  );
  const delegation = planted('id source_agent_id target_agent_id user_id team_id team_task_id task result error');
  await stub.CreateTrace(planted('trace_id name input service_name agent_id user_id session_key run_id channel'));
  await stub.EmitSpans({ spans: [{ ...span, attributes }], ...planted('service_name') });
  await stub.FinishTrace(planted('trace_id error output'));
  await stub.RecordDelegation({
    delegation: { ...delegation, metadata: { ...planted('note'), [SECRETS.OpenAI]: '' } },
  });
  await stub.ReportAgentCounts({ ...planted('agent_id'), memory_docs: 1 });
  const kept = await everythingKept(verbose);
  expect(kept).toContain('task [REDACTED]');
  expect(kept.match(/.{0,40}sk-zq7x/gi)).toBeNull();
});

test('organisations that use the same ids stay apart, and each role keeps to its calls', async () => {
  const guarded = await daemonForTest({ auth: { tokens: TOKENS } });
  const as = (org, role) => nativeStub(guarded, secretOf(org, role));
  for (const org of ['acme', 'globex']) {
    const stub = as(org, 'ingest');
    await stub.RecordDelegation({ delegation: { id: 'd', trace_id: 't', source_agent_id: org, target_agent_id: 'b' } });
    await stub.CreateTrace({ trace_id: 't', user_id: org });
    expect(await stub.EmitSpans({ spans: [nativeSpan('t', 's', { name: org })] })).toMatchObject({ stored_spans: 1 });
  }
  for (const org of ['acme', 'globex']) {
    const viewer = clientAs(guarded, org, 'viewer');
    const records = [{ source_agent_id: org, user_id: org }];
    expect(await viewer.read('t')).toMatchObject({ trace: { user_id: org }, spans: [{ name: org }] });
    expect((await viewer.get('/v1/delegations/d')).body).toMatchObject(records[0]);
    expect(await as(org, 'viewer').ListDelegations({})).toMatchObject({ records, total: 1 });
  }
  const denied = { code: status.PERMISSION_DENIED };
  await expect(as('acme', 'viewer').CreateTrace({ trace_id: 'x' })).rejects.toMatchObject(denied);
  await expect(as('acme', 'ingest').ListDelegations({})).rejects.toMatchObject(denied);
});

test("an agent's counts reach its snapshots, and a late report corrects its hour and those after it", async () => {
  const stub = nativeStub(daemon);
  const report = (time, counts) =>
    stub.ReportAgentCounts({ agent_id: 'keeper', time_unix_nano: nanos(`2025-05-05T${time}Z`), ...counts });
  async function snapshots() {
    await rolledUp(daemon);
    const { rows } = await usage(daemon, 'snapshots', { ...day('2025-05-05'), agent_id: 'keeper' });
    return rows.map((row) => [row.memory_docs, row.memory_chunks, row.kg_entities, row.kg_relations]);
  }
  await report('09:10', { memory_docs: 1, memory_chunks: 2, kg_entities: 3, kg_relations: 4 });
  await report('11:10', { memory_docs: 0 });
  expect(await snapshots()).toEqual([
    [1, 2, 3, 4],
    [0, 2, 3, 4],
  ]);
  await report('09:50', { memory_docs: 5, kg_entities: 7 });
  expect(await snapshots()).toEqual([
    [5, 2, 7, 4],
    [0, 2, 7, 4],
  ]);
});

test("an agent's UUID filters the traces, and a page holds 50", async () => {
  const stub = nativeStub(daemon);
  const agent_id = randomUUID();
  await Promise.all(Array.from({ length: 51 }, () => stub.CreateTrace({ trace_id: randomUUID(), agent_id })));
  const { body } = await daemon.get(`/v1/traces?agent_id=${agent_id}&status=running`);
  expect([body.traces.length, body.total]).toEqual([50, 51]);
});
