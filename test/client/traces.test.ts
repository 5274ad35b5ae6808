import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { clientForTest, delegations, settledTrace } from '../support/native.js';

const daemon = useDaemon({ capture: { verbose: true } });
const connect = (options?) => clientForTest(daemon.grpcAddress, options);
const CALL = {
  type: 'llm_call',
  name: 'plan',
  provider: 'openai',
  model: 'gpt-4o',
  inputTokens: 1000,
  outputTokens: 100,
};

async function spansByName(trace) {
  const { spans } = await settledTrace(daemon, trace.id);
  return Object.fromEntries(spans.map((span) => [span.name, span]));
}

test('a trace is running once it is created, and priced once it is finished', async () => {
  const { client, warnings } = connect({ serviceName: 'desk' });
  const who = { agentId: 'helper', userId: 'u1', sessionKey: 'chat-1', runId: 'run-1', channel: 'web' };
  const trace = await client.createTrace({ name: 'support', input: 'Where is it?', ...who });
  expect((await daemon.get(`/v1/traces/${trace.id}`)).body.trace).toMatchObject({ id: trace.id, status: 'running' });
  trace.emitSpan(CALL);
  await trace.finish({ output: 'Done' });
  expect((await settledTrace(daemon, trace.id)).trace).toMatchObject({
    ...{ name: 'support', status: 'success', input_preview: 'Where is it?', output_preview: 'Done' },
    ...{ service_name: 'desk', agent_id: 'helper', user_id: 'u1', session_key: 'chat-1', run_id: 'run-1' },
    ...{ channel: 'web', span_count: 1, total_cost: 0.0035 }, // 1000 × $2.50 + 100 × $10 a million
  });
  expect(client.stats).toMatchObject({ sentSpans: 1, sentCalls: 2, bufferedSpans: 0, droppedSpans: 0 });
  expect(warnings).toEqual([]);
});

test.each([
  [new Error('no stock'), 'no stock'],
  ['no stock', 'no stock'],
  [{ status: 429 }, '{"status":429}'],
])('finishing with the error %o fails the trace, and the first outcome stays', async (error, shown) => {
  const trace = await connect().client.createTrace();
  await trace.finish({ error });
  await trace.finish({ output: 'Done' });
  expect((await settledTrace(daemon, trace.id)).trace).toMatchObject({ status: 'error', error: shown });
});

test('every field of a span arrives, as it was when it was emitted', async () => {
  const trace = await connect().client.createTrace({ id: 'order/7 é' });
  const input = [{ role: 'user', content: 'Hi' }];
  const attributes = {
    n: 1,
    ratio: 0.5,
    on: true,
    big: 2n ** 60n,
    list: ['a', 2],
    map: { at: new Date(0) },
    no: undefined,
  };
  const cache = { cacheReadTokens: 30, cacheCreationTokens: 20, cacheCreation1hTokens: 5, inputExcludesCache: true };
  const times = { startTime: new Date('2026-03-01T09:00:00Z'), durationMs: 1500.5 };
  trace.emitSpan({ ...CALL, ...cache, ...times, thinkingTokens: 7, finishReason: 'stop', input, attributes });
  trace.emitSpan({ name: 'own price', model: 'in-house', inputTokens: 1, costUsd: 0.25 });
  trace.emitSpan({ type: 'tool_call', name: 'find', toolCallId: 'c1', output: { id: 1n }, error: new Error('gone') });
  input[0].content = 'changed later';
  await trace.finish();
  const spans = await spansByName(trace);
  expect(spans.plan).toMatchObject({
    ...{ input_tokens: 1050, cache_read_tokens: 30, cache_creation_tokens: 20, thinking_tokens: 7 },
    ...{ start_time: '2026-03-01T09:00:00.000Z', duration_ms: 1500.5, finish_reason: 'stop' },
    input_preview: '[{"role":"user","content":"Hi"}]',
    attributes: { n: 1, ratio: 0.5, on: true, big: String(2n ** 60n), list: ['a', 2] },
  });
  expect(spans.plan.attributes.map).toEqual({ at: '1970-01-01T00:00:00.000Z' });
  expect(spans['own price']).toMatchObject({ span_type: 'llm_call', total_cost: 0.25 });
  expect(spans.find).toMatchObject({ tool_name: 'find', tool_call_id: 'c1', status: 'error', error: 'gone' });
  expect(spans.find.output_preview).toBe('{"id":"1"}');
});

test('a cache write for an hour is priced as one', async () => {
  const trace = await connect().client.createTrace();
  const call = { provider: 'anthropic', model: 'claude-sonnet-4-5', inputTokens: 1000, cacheCreationTokens: 1000 };
  trace.emitSpan({ ...call, name: 'short' });
  trace.emitSpan({ ...call, name: 'long', cacheCreation1hTokens: 1000 });
  await trace.finish();
  // 1000 × $3.75, and 1000 × $6, a million
  expect(await spansByName(trace)).toMatchObject({ short: { total_cost: 0.00375 }, long: { total_cost: 0.006 } });
});

test('emitSpan never throws, and a wrong value costs only itself', async () => {
  const { client, warnings } = connect();
  const trace = await client.createTrace();
  const loop = { name: 'loop' };
  Object.assign(loop, { a: loop, b: loop });
  const throwing = Object.defineProperty({}, 'name', { get: () => expect.unreachable() });
  trace.emitSpan({ ...CALL, thinkingTokens: Number.NaN, cacheReadTokens: -1, startTime: new Date('never') });
  trace.emitSpan({ name: 'odd', type: 'nonsense', output: loop, attributes: { loop, '\ud83d': Symbol('s') } });
  for (const fields of [undefined, null, throwing]) trace.emitSpan(fields);
  await trace.finish();
  await client.close();
  trace.emitSpan(CALL);
  const spans = await spansByName(trace);
  expect(spans.plan).toMatchObject({ total_cost: 0.0035, thinking_tokens: null });
  expect(spans.odd).toMatchObject({ span_type: 'other', attributes: { loop: { a: '[Circular]' } } });
  expect(client.stats).toMatchObject({ sentSpans: 2, droppedSpans: 4 });
  expect(warnings[0]).toMatchObject({ code: 'invalid', message: expect.stringContaining('startTime') });
});

test('a running span is replaced by its finished self, which keeps its start', async () => {
  const { client } = connect();
  const trace = await client.createTrace();
  const id = trace.emitSpan({ type: 'llm_call', name: 'plan', status: 'running' });
  await client.flush();
  const { plan } = await spansByName(trace);
  expect(plan).toMatchObject({ id, status: 'running', end_time: null });
  trace.emitSpan({ ...CALL, id });
  await trace.finish();
  expect(await spansByName(trace)).toMatchObject({
    plan: { id, status: 'success', start_time: plan.start_time, total_cost: 0.0035 },
  });
});

test('the wrapper times functions, and nests them across awaits and parallel branches', async () => {
  const { client } = connect();
  const trace = await client.createTrace();
  const branch = (name) =>
    trace.span({ type: 'tool_call', name }, async (span) => {
      await nextTurn();
      client.currentTrace.emitSpan({ type: 'event', name: `in ${name}` });
      span.set({ output: name });
      return name;
    });
  const result = await trace.span({ type: 'agent', name: 'root' }, async () => {
    expect(trace.span({ name: 'sync' }, () => 7)).toBe(7);
    return Promise.all([branch('a'), branch('b')]);
  });
  trace.emitSpan({ name: 'after' });
  await trace.finish();
  const { root, a, b, ...spans } = await spansByName(trace);
  expect(result).toEqual(['a', 'b']);
  expect(client.currentTrace).toBeUndefined();
  expect(
    [root, a, b, spans.sync, spans['in a'], spans['in b'], spans.after].map((span) => span.parent_span_id),
  ).toEqual([...[null, root.id, root.id, root.id], ...[a.id, b.id, null]]);
  expect(a).toMatchObject({ status: 'success', output_preview: 'a' });
  expect(a.duration_ms).toBeGreaterThan(0);
  expect(root.duration_ms).toBeGreaterThan(a.duration_ms);
});

test("the wrapper records a function's error and throws it on", async () => {
  const trace = await connect().client.createTrace();
  const error = new Error('no stock');
  const fail = () => {
    throw error;
  };
  expect(() => trace.span({ name: 'sync' }, fail)).toThrow(error);
  await expect(trace.span({ name: 'async' }, async () => fail())).rejects.toBe(error);
  await trace.finish();
  const failed = { status: 'error', error: 'no stock' };
  expect(await spansByName(trace)).toMatchObject({ sync: failed, async: failed });
});

test('a trace made within an open span is its child and a delegation, and one made afterwards is not', async () => {
  const { client } = connect();
  const parent = await client.createTrace({ agentId: 'lead' });
  let later;
  const child = await parent.span({ type: 'agent' }, async () => {
    const trace = await client.createTrace({ agentId: 'researcher', input: 'Find it' });
    trace.span({ type: 'agent' }, () => {});
    await trace.finish({ output: 'Found' });
    later = nextTurn().then(() => client.createTrace());
    return trace;
  });
  await parent.finish();
  expect((await settledTrace(daemon, child.id)).trace.parent_trace_id).toBe(parent.id);
  expect((await settledTrace(daemon, (await later).id)).trace.parent_trace_id).toBeNull();
  expect(await delegations(daemon, { trace_id: parent.id })).toMatchObject([
    {
      source_agent_id: 'lead',
      target_agent_id: 'researcher',
      child_trace_id: child.id,
      task: 'Find it',
      result: 'Found',
    },
  ]);
});

test.each([
  ['the agent finishes with the error', (trace) => trace.finish({ error: new Error('aborted') })],
  ['the agent finishes as if all went well', (trace) => trace.finish({ output: 'Done' })],
  ['the client is closed at once', (_trace, client) => client.close()],
  ['nothing more is called', (_trace, client) => expect.poll(() => client.stats.sentCalls).toBe(2)],
])('an abort flushes and cancels the trace when %s', async (_, then) => {
  const { client } = connect();
  const stop = new AbortController();
  const trace = await client.createTrace({ signal: stop.signal });
  trace.emitSpan(CALL);
  stop.abort();
  await then(trace, client);
  expect((await settledTrace(daemon, trace.id)).trace).toMatchObject({ status: 'cancelled', total_cost: 0.0035 });
});

test('a signal cancels the function that it stops and traces made after it, and no finished trace', async () => {
  const { client } = connect();
  const stop = new AbortController();
  const { signal } = stop;
  const [done, stopped] = await Promise.all([client.createTrace({ signal }), client.createTrace({ signal })]);
  await done.finish();
  const work = stopped.span({ type: 'agent', name: 'work' }, () => nextTurn(null, { signal }));
  stop.abort();
  await expect(work).rejects.toThrow('aborted');
  const late = await client.createTrace({ signal });
  await client.close();
  const read = await Promise.all([done, stopped, late].map(({ id }) => settledTrace(daemon, id)));
  expect(read.map(({ trace }) => trace.status)).toEqual(['success', 'cancelled', 'cancelled']);
  expect(read[1].spans).toMatchObject([{ status: 'cancelled', error: null }]);
});

test('a tier, units, a region and a speed are part of the bill', async () => {
  const trace = await connect().client.createTrace();
  const opus = { ...CALL, provider: 'Anthropic', model: 'claude-opus-4-8', endTime: Date.parse('2026-11-10') };
  trace.emitSpan({ ...opus, name: 'batch', serviceTier: 'batch', units: { web_searches: 2 } });
  trace.emitSpan({ ...opus, name: 'fast', speed: 'fast', region: 'us', units: { 'No such unit': 1 } });
  await trace.finish();
  // The plain call is 1000 × $5 + 100 × $25, and a search is a cent.
  expect(await spansByName(trace)).toMatchObject({
    batch: { provider: 'anthropic', service_tier: 'batch', units: { web_searches: 2 }, total_cost: 0.02375 },
    fast: { total_cost: 0.0165, cost_caveats: ['no_rate:other'] },
  });
});
