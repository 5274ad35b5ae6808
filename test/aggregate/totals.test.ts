import { describe, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat } from '../support/otlp.js';
import { agent, answer, deliver, embedding, meteredAgent, silentChat, tokens, tool } from './shapes.js';

const daemon = useDaemon();

// A shape gives each span's attributes by 'parent/id'. `chat()` costs $0.0035.
const CASES = [
  {
    promise: 'calls add up, and an agent that repeats their usage adds nothing',
    shape: { run: meteredAgent(3000, 150), 'run/one': chat(), 'run/two': chat(tokens(2000, 50)), 'run/tool': tool },
    totals: { llm_call_count: 2, tool_call_count: 1, total_input_tokens: 3000, total_cost: 0.009 }, // + 2000 × $2.50 + 50 × $10
    uncounted: ['run'],
  },
  {
    promise: 'only the innermost of nested calls counts, whatever plain spans lie between',
    shape: { chain: chat(), 'chain/sdk': silentChat, 'sdk/retry': {}, 'retry/http': chat(tokens(400, 0)) },
    totals: { llm_call_count: 1, total_input_tokens: 400, total_cost: 0.001 },
    uncounted: ['chain', 'sdk'],
  },
  {
    promise: 'a call is no wrapper of one beyond a tool or an agent',
    shape: { top: chat(), 'top/tool': tool, 'tool/one': chat(), 'top/agent': agent(), 'agent/two': chat() },
    totals: { llm_call_count: 3, total_cost: 0.0105 },
  },
  {
    promise: 'a call without usage is counted, and makes no wrapper of its parent',
    shape: { top: chat(), 'top/quiet': silentChat },
    totals: { llm_call_count: 2, unpriced_call_count: 0, total_cost: 0.0035 },
  },
  {
    promise: 'three records of one response are one call',
    shape: { run: {}, 'run/one': answer('r1'), 'run/two': answer('r1'), 'run/three': answer('r1') },
    totals: { llm_call_count: 1, total_output_tokens: 100, total_cost: 0.0035 },
    uncounted: ['two', 'three'],
  },
  {
    promise: 'of two records of one response, the one that has a price counts',
    shape: { run: {}, 'run/alias': answer('r1', { 'gen_ai.request.model': 'house-model' }), 'run/real': answer('r1') },
    totals: { llm_call_count: 1, unpriced_call_count: 0, total_cost: 0.0035 },
    uncounted: ['alias'],
  },
  {
    promise: 'calls are twins only when both response id and usage agree',
    shape: { run: {}, 'run/a': answer('r1'), 'run/b': answer('r2'), 'run/c': answer('r1', tokens(1000, 200)) },
    totals: { llm_call_count: 3, total_cost: 0.0115 },
  },
  {
    promise: 'calls that report only a cost are twins only when that agrees',
    shape: {
      run: {},
      'run/a': { ...silentChat, 'gen_ai.response.id': 'r1', 'gen_ai.usage.cost': 0.25 },
      'run/b': { ...silentChat, 'gen_ai.response.id': 'r1', 'gen_ai.usage.cost': 0.5 },
      'run/c': { ...silentChat, 'gen_ai.response.id': 'r1', 'gen_ai.usage.cost': 0.5 },
    },
    totals: { llm_call_count: 2, total_cost: 0.75 },
    uncounted: ['c'],
  },
  {
    promise: 'where no call has usage, the innermost other spans that have it count',
    shape: {
      crew: meteredAgent(600, 60),
      'crew/one': meteredAgent(200, 20),
      'crew/tool': tool,
      'tool/two': meteredAgent(400, 40),
      'two/quiet': silentChat,
    },
    totals: { llm_call_count: 1, total_input_tokens: 600, total_output_tokens: 60, total_cost: 0.0021 },
    uncounted: ['crew'],
  },
  {
    promise: 'one call with usage anywhere in the trace ends that fallback',
    shape: { run: {}, 'run/agent': meteredAgent(9000, 900), 'run/call': chat() },
    totals: { total_input_tokens: 1000, total_cost: 0.0035 },
    uncounted: ['agent'],
  },
  {
    promise: 'embeddings are totalled apart, and never stand in for calls',
    shape: { run: {}, 'run/one': embedding(), 'run/two': embedding() },
    totals: {
      llm_call_count: 0,
      total_input_tokens: 0,
      total_cost: 0,
      embedding_tokens: 1000,
      embedding_cost: 0.00002,
    },
  },
  {
    promise: 'an embedding wraps an embedding, but a call does not',
    shape: { call: chat(), 'call/outer': embedding(), 'outer/inner': embedding() },
    totals: { llm_call_count: 1, total_cost: 0.0035, embedding_tokens: 500, embedding_cost: 0.00001 },
    uncounted: ['outer'],
  },
  {
    promise: 'a call without a price is counted as unpriced, and its tokens still add up',
    shape: { run: {}, 'run/known': chat(), 'run/unknown': chat({ 'gen_ai.request.model': 'house-model' }) },
    totals: { llm_call_count: 2, unpriced_call_count: 1, total_input_tokens: 2000, total_cost: 0.0035 },
  },
  {
    promise: 'calls in a parent loop all count',
    shape: { 'b/a': chat(), 'a/b': chat(), 'self/self': chat() },
    totals: { llm_call_count: 3, total_cost: 0.0105 },
  },
];

function spansOf(shape) {
  const startMs = Date.now();
  return Object.entries(shape).map(([path, attributes], index) => {
    const [id, parent] = path.split('/').reverse();
    return { id, parent, attributes, at: startMs + index };
  });
}

describe.each([
  ['in one request', (spans) => [spans]],
  ['span by span', (spans) => spans.map((each) => [each])],
])('%s', (_way, batchesOf) => {
  test.each(CASES.map((each) => [each.promise, each]))('%s', async (_promise, { shape, totals, uncounted = [] }) => {
    const { trace, spans } = await deliver(daemon, batchesOf(spansOf(shape)));
    expect(trace).toMatchObject({ span_count: Object.keys(shape).length, ...totals });
    expect(spans.filter((each) => !each.counted).map((each) => each.name)).toEqual(uncounted);
  });
});

test.each([
  ['no response id', chat(), 100, 0.0035],
  ['the same response id and another output count', answer('r1', tokens(1000, 101)), 100, 0.0035],
  ['another response id', answer('r2'), 100, 0.007],
  ['no response id and an earlier end', chat(), 20, 0.007],
])('a call that starts before one beside it, with %s', async (_, attributes, ms, total_cost) => {
  const at = Date.now();
  const spans = [
    { at },
    { id: 'outer', parent: 'root', at, ms, attributes },
    { id: 'inner', parent: 'root', at: at + 10, ms: 50, attributes: answer('r1') },
  ];
  expect((await deliver(daemon, [spans])).trace).toMatchObject({ total_cost });
});

test('a wrapper keeps its own numbers', async () => {
  const { spans } = await deliver(daemon, [spansOf({ outer: chat(), 'outer/inner': chat(tokens(1, 1)) })]);
  expect(spans[0]).toMatchObject({ name: 'outer', counted: false, input_tokens: 1000, total_cost: 0.0035 });
});

test('a thousand small costs add up exactly', async () => {
  const calls = Array.from({ length: 1000 }, (_, i) => ({
    id: `c${i}`,
    parent: 'root',
    attributes: chat(tokens(1, 1)),
  }));
  expect((await deliver(daemon, [calls])).trace.total_cost).toBe(0.0125); // 1000 × ($2.50 + $10) a million
});
