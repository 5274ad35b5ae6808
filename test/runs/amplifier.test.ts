import { expect, test } from 'vitest';
import { toSpanId, toTraceId } from '../../src/model/ids.js';
import { compareOutlines } from '../../src/normalise/events/amplifier-family.js';
import {
  amplifierLog,
  amplifierSample,
  amplifierSpecified,
  delegatingSample,
  loggedCall,
  loggedTurn,
  specifiedSample,
  USAGE,
} from '../support/amplifier.js';
import { useDaemon } from '../support/daemon.js';
import { at, derived, postEvents, spansOf, tracesOfRun, treeOf } from '../support/runs.js';

const daemon = useDaemon();
const logged = (entries) => spansOf(amplifierLog('s', entries));
const ofType = (spans, type) => spans.filter((span) => span.type === type);

test('each turn of a log is a trace, usage counts once, and a background call stays with its turn', async () => {
  await postEvents(daemon, amplifierSample('logged'));
  const traces = (await tracesOfRun(daemon, 'logged')).map(({ trace }) => trace);
  const both = { session_key: 'logged', status: 'success', incomplete: false };
  expect(traces).toMatchObject([
    { ...both, llm_call_count: 3, tool_call_count: 2, error_count: 1, total_cost: 0.0105, output_preview: 'A poem.' },
    { ...both, llm_call_count: 1, tool_call_count: 0, total_input_tokens: 1000, total_cost: 0.0035 },
  ]);
});

test('specified events form the tree that their ids describe', async () => {
  const spans = await spansOf(specifiedSample('s'));
  expect(treeOf(spans)).toEqual([
    'agent amplifier success',
    '  other plan success',
    '    llm_call gpt-4o error',
    '    llm_call gpt-4o success',
    '  event approval:required success',
    '  event approval:granted success',
    '  tool_call filesystem success',
    '    event artifact:read success',
    '    event artifact:write success',
    '  tool_call bash error',
    '    event approval:denied error',
    '    event policy:violation error',
    '  event context:compact success',
  ]);
});

test("a specified turn is found by its own id, with each call's id, iteration, seq and visibility", async () => {
  await postEvents(daemon, specifiedSample('specified'));
  await derived(daemon);
  const { trace, spans } = await daemon.read('specified-turn-of-its-own');
  expect(trace).toMatchObject({ session_key: 'specified', total_cost: 0.0035, output_preview: 'Written.' });
  expect(spans.filter((span) => span.span_type === 'llm_call')).toMatchObject([
    { id: toSpanId('first'), error: 'Slow down', error_class: 'provider.rate_limited', retryable: true },
    {
      id: toSpanId('second'),
      parent_span_id: toSpanId('plan'),
      duration_ms: 80,
      attributes: { 'amplifier.iteration': 2, 'amplifier.seq': 6, 'amplifier.visibility': 'developer' },
    },
  ]);
});

test.each([
  ['rate_limit', 'provider.rate_limited', true],
  ['transport', 'provider.error', true],
  ['invalid_request', 'validation.bad_request', false],
  ['capability', 'provider.error', false],
])('a provider error of the kind %s is %s', async (kind, error_class, retryable) => {
  await postEvents(
    daemon,
    amplifierLog(kind, loggedTurn([['provider:request'], ['provider:error', { kind }]], 'error')),
  );
  const [{ trace, spans }] = await tracesOfRun(daemon, kind);
  expect(trace.status).toBe('error');
  expect(spans[1]).toMatchObject({ span_type: 'llm_call', error_class, retryable });
});

test('request_id names the turn in the specified log, and a call in real ones', async () => {
  const call = (request_id) => [
    ['llm:request', {}, { request_id }],
    ['llm:response', { usage: USAGE }, { request_id }],
  ];
  const real = await logged(loggedTurn([...call('a'), ...call('b')]));
  expect(treeOf(real)).toEqual(['agent amplifier success', ...Array(2).fill('  llm_call model call success')]);
  const turn = (request_id) => loggedTurn(call(request_id)).map(([event, data]) => [event, data, { request_id }]);
  const specified = await logged([...turn('turn_first'), ...turn('turn_second')]);
  expect(ofType(specified, 'llm_call').map((span) => span.traceId)).toEqual(
    ['turn_first', 'turn_second'].map(toTraceId),
  );
});

test('a call that the orchestrator and the provider both report is one call', async () => {
  const spans = await logged(loggedTurn([...loggedCall(), ['provider:response', { usage: USAGE }]]));
  expect(ofType(spans, 'llm_call')).toMatchObject([{ usage: { input: 1000, output: 100 } }]);
});

test.each([
  [
    { input_tokens: 2, cache_write_tokens: 500, cache_read_tokens: null },
    { input: 502, cacheWrite: 500 },
  ],
  [
    { input_tokens: 900, cache_read_tokens: 800, cache_write_tokens: 50 },
    { input: 950, cacheRead: 800 },
  ],
  [
    { input: 100, output: 7, cache_read_input_tokens: 40 },
    { input: 140, output: 7, cacheRead: 40 },
  ],
])('the usage %j is stored with all its input', async (usage, stored) => {
  const spans = await logged(loggedTurn([['llm:response', { usage: { ...usage, cost_usd: '0.25' } }]]));
  expect(ofType(spans, 'llm_call')).toMatchObject([{ usage: stored, reportedCost: 250_000_000_000n }]);
});

test('events before the first prompt or after the end make no trace of their own', async () => {
  expect(await logged([['session:start'], ['cleanup:finally_begin'], ['session:end']])).toEqual([]);
  const spans = await logged([['session:start'], ...loggedCall(), ...loggedTurn(), ['session:end'], ['session:end']]);
  expect(new Set(spans.map((span) => span.traceId)).size).toBe(1);
});

test('a session that never logs a prompt is one turn, so that its cost is kept', async () => {
  const spans = await logged([['session:start'], ...loggedCall().slice(1), ['session:end']]);
  expect(treeOf(spans)).toEqual(['agent amplifier success', '  llm_call gpt-4o success']);
});

test('an event that an old version wrote twice, a millisecond apart, counts once', async () => {
  const lines = amplifierLog('s', loggedTurn());
  const echoes = lines.map((line) => ({ ...line, ts: line.ts.replace('0000123', '1000123') }));
  expect(treeOf(await spansOf([...lines, ...echoes]))).toEqual(treeOf(await spansOf(lines)));
});

test('a tool call is one span though only one of its events has the id', async () => {
  const spans = await logged(
    loggedTurn([
      ['tool:pre', { tool_name: 'bash', tool_call_id: 'c1' }],
      ['tool:error', { tool_name: 'bash', error: { msg: 'exit 1' } }],
    ]),
  );
  expect(ofType(spans, 'tool_call')).toMatchObject([{ toolCallId: 'c1', error: 'exit 1' }]);
});

test.each([
  ['success', 'success', 'done'],
  ['incomplete', 'success', 'truncated'],
  ['cancelled', 'cancelled', 'cancelled'],
  ['error', 'error', 'error'],
])('the orchestrator status %s ends the turn as %s', async (said, status, finishReason) => {
  expect(await logged(loggedTurn([], said))).toMatchObject([{ status, finishReason }]);
});

test('a turn that a crash cut off ends with its last event, not when the session is resumed', async () => {
  const crashed = amplifierLog('s', [['prompt:submit'], ['tool:pre', { tool_name: 'bash' }]]);
  const resumed = amplifierLog('s', [['session:resume'], ...loggedTurn([])], { startMs: 86_400_000 });
  const [root, tool] = await spansOf([...crashed, ...resumed]);
  expect([root.status, tool.status, root.endNs - root.startNs]).toEqual(['cancelled', 'cancelled', 100_000_000n]);
});

test.each(['parent', 'child'])('a sub-session is linked and recorded when the %s arrives first', async (first) => {
  const family = delegatingSample(`${first} first`);
  for (const part of first === 'parent' ? [family.parent, family.child] : [family.child, family.parent]) {
    await postEvents(daemon, part);
    await derived(daemon);
  }
  const [, { trace: delegating }] = await tracesOfRun(daemon, `${first} first`);
  const [{ trace }] = await tracesOfRun(daemon, family.childId);
  expect(trace).toMatchObject({ parent_trace_id: delegating.id, agent_id: 'explorer', total_cost: 0.0035 });
  expect(delegating.total_cost).toBe(0);
  const { records } = (await daemon.get('/v1/delegations')).body;
  expect(records.filter((record) => record.trace_id === delegating.id)).toMatchObject([
    { source_agent_id: 'amplifier', target_agent_id: 'explorer', status: 'completed', result: 'Found it.' },
  ]);
});

test.each([
  ['error', 'delegate:error', { error: 'Timed out' }, 'failed'],
  ['unwell', 'delegate:agent_completed', { success: false }, 'failed'],
  ['stopped', 'delegate:agent_cancelled', {}, 'cancelled'],
  ['by call', 'delegate:agent_cancelled', { sub_session_id: null }, 'cancelled'],
])('a handover takes the outcome that its parent tells: %s', async (name, event, data, status) => {
  // The sub-session logs a plain ending, or none.
  for (const [run, logged] of [
    [`${name} 1`, Infinity],
    [`${name} 2`, -2],
  ]) {
    const { parent, child, childId } = delegatingSample(run);
    const ending = parent.find((line) => line.event === 'delegate:agent_completed');
    await postEvents(daemon, [...child.slice(0, logged), ...parent.filter((line) => line !== ending)]);
    await derived(daemon);
    await postEvents(daemon, [{ ...ending, event, data: { ...ending.data, ...data } }]);
    const [{ trace }] = await tracesOfRun(daemon, childId);
    const { records } = (await daemon.get(`/v1/delegations?trace_id=${trace.parent_trace_id}`)).body;
    expect(records).toMatchObject([{ status, child_trace_id: trace.id }]);
    expect(trace.total_cost).toBe(0.0035);
  }
});

test("a sub-session that carries its parent's turn id gets a trace of its own", async () => {
  const turn = (more) =>
    ['prompt:submit', 'prompt:complete'].map((event) => [event, { turn_id: 'the-same-turn', ...more }]);
  await postEvents(daemon, [
    ...amplifierSpecified('above', turn()),
    ...amplifierSpecified('below', turn({ parent_id: 'above' })),
  ]);
  expect(await tracesOfRun(daemon, 'below')).toMatchObject([
    { trace: { parent_trace_id: toTraceId('the-same-turn') } },
  ]);
  expect(await tracesOfRun(daemon, 'above')).toMatchObject([{ trace: { parent_trace_id: null, span_count: 1 } }]);
});

test('a new turn concerns only the sub-sessions that it names or that were still at work', () => {
  const [first, second] = [0, 5000].map((ms) => ({ atMs: Date.parse(at(ms)), traceId: `t${ms}` }));
  const [old, fresh] = [first, second].map((turn) => ({ ...turn, child: `child of ${turn.traceId}`, agent: null }));
  const before = { turns: [first], handoffs: [old] };
  expect(compareOutlines(before, before)).toBeUndefined();
  expect(compareOutlines(before, { turns: [first, second], handoffs: [old, fresh] })).toEqual({
    children: ['child of t5000'],
    fromMs: second.atMs,
  });
  expect(compareOutlines(null, before)).toMatchObject({ fromMs: 0 });
});
