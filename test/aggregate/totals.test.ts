import { describe, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat } from '../support/otlp.js';
import { agent, answer, deliver, embedding, meteredAgent, silentChat, tokens, tool } from './shapes.js';

const daemon = useDaemon();

/** Costs $0.00275: 400 × $2.50 + 600 × $1.25 + 100 × $10 a million. */
const CACHED = { 'gen_ai.usage.cache_read.input_tokens': 600 };
const operation = (name, more = {}) => ({ ...silentChat, 'gen_ai.operation.name': name, ...more });
const mcp = (more = {}) => ({ ...tool, 'mcp.method.name': 'tools/call', ...more });
const paid = (more, dollars) => ({ ...more, 'gen_ai.usage.cost': dollars });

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
    shape: {
      top: chat(),
      'top/tool': tool,
      'tool/one': chat(),
      'top/agent': agent(),
      'agent/two': chat(tokens(400, 100)),
    },
    totals: { llm_call_count: 3, total_cost: 0.009 },
  },
  {
    promise: 'a call round an agent is a wrapper where it repeats its calls, or has no usage',
    shape: {
      route: silentChat,
      'route/top': chat(tokens(2000, 200)),
      'top/agent': agent(),
      'agent/one': chat(),
      'agent/two': chat(),
    },
    totals: { llm_call_count: 2, total_cost: 0.007 },
    uncounted: ['route', 'top'],
  },
  {
    promise: 'a call that holds another with other counts, and another model or response, is billed too',
    shape: {
      top: answer('r1'),
      'top/next': answer('r2', tokens(200, 10)),
      'next/guard': chat({ ...tokens(400, 20), 'gen_ai.request.model': 'gpt-4o-mini' }),
    },
    totals: { llm_call_count: 3, total_cost: 0.004172 }, // + 200 × $2.50 + 10 × $10 + 400 × $0.15 + 20 × $0.60
  },
  {
    promise: 'a gateway with its own kind of id and its own estimate, and a sum, are still wrappers',
    shape: {
      sum: answer('r0', tokens(1900, 180)),
      'sum/one': answer('r1'),
      'sum/gateway': answer('g2', tokens(900, 80)),
      'gateway/two': answer('r2'),
    },
    totals: { llm_call_count: 2, total_cost: 0.007 },
    uncounted: ['sum', 'gateway'],
  },
  {
    promise: "an agent's one call takes the cache split from it",
    shape: { run: { ...meteredAgent(1000, 100), ...CACHED }, 'run/call': chat() },
    totals: { llm_call_count: 1, total_cost: 0.00275 },
    uncounted: ['run'],
  },
  {
    promise: 'and the tokens, where only the call names the model',
    shape: { run: agent(tokens(1000, 100)), 'run/call': silentChat },
    totals: { llm_call_count: 1, unpriced_call_count: 0, total_cost: 0.0035 },
    uncounted: ['run'],
  },
  {
    promise: 'and the cost, where it has no price',
    shape: { run: paid(agent(), 0.42), 'run/call': chat({ 'gen_ai.request.model': 'house-model' }) },
    totals: { llm_call_count: 1, unpriced_call_count: 0, total_cost: 0.42 },
    uncounted: ['run'],
  },
  {
    promise: "a gateway's cache hit is known by its header, on the call or on its HTTP request",
    shape: {
      run: {},
      'run/own': chat({ 'http.response.header.cf-aig-cache-status': ['HIT'] }),
      'run/client': chat(),
      'client/post': { 'http.response.header.x_portkey_cache_status': ['SEMANTIC HIT'] },
      'run/miss': chat(),
      'miss/cdn': { 'http.response.header.helicone-cache': ['MISS'], 'http.response.header.x-cache': ['HIT'] },
    },
    totals: { llm_call_count: 1, total_cost: 0.0035 },
    uncounted: ['own', 'client', 'post'],
  },
  {
    promise: 'attempts without usage are part of the call above them, unless they ask another model',
    shape: {
      top: chat(),
      'top/first': silentChat,
      'top/second': silentChat,
      'top/guard': { ...silentChat, 'gen_ai.request.model': 'gpt-4o-mini' },
    },
    totals: { llm_call_count: 2, unmetered_call_count: 1, total_cost: 0.0035 },
    uncounted: ['first', 'second'],
  },
  {
    promise: 'an envelope round attempts that all failed is no further call',
    shape: { retry: silentChat, 'retry/first': silentChat, 'retry/second': silentChat },
    totals: { llm_call_count: 2, unmetered_call_count: 2 },
    uncounted: ['retry'],
  },
  {
    promise: 'a call takes the cache split from the record above it',
    shape: { outer: chat(CACHED), 'outer/inner': chat() },
    totals: { llm_call_count: 1, total_input_tokens: 1000, total_cache_read_tokens: 600, total_cost: 0.00275 },
    uncounted: ['outer'],
  },
  {
    promise: 'and the whole input, where its own left the cache out',
    shape: { outer: chat(CACHED), 'outer/inner': chat(tokens(400, 100)) },
    totals: { total_input_tokens: 1000, total_cost: 0.00275 },
    uncounted: ['outer'],
  },
  {
    promise: 'each fact comes from the record that knows it',
    shape: {
      outer: chat(tokens(1000, 100)),
      'outer/middle': chat({ ...tokens(1000, 1), ...CACHED }),
      'middle/inner': chat(tokens(1000, 1)),
    },
    totals: { total_output_tokens: 100, total_cache_read_tokens: 600, total_cost: 0.00275 },
    uncounted: ['outer', 'middle'],
  },
  {
    promise: 'the cost that a gateway billed outranks the list price of the call beneath it',
    shape: { gateway: chat({ 'litellm.cost.total': 0.002 }), 'gateway/client': chat() },
    totals: { llm_call_count: 1, total_cost: 0.002 },
    uncounted: ['gateway'],
  },
  {
    promise: 'the tier that one record saw served outranks the one that another asked for',
    shape: {
      outer: chat({ 'gen_ai.request.model': 'gpt-5', 'openai.response.service_tier': 'flex' }),
      'outer/inner': chat({ 'gen_ai.request.model': 'gpt-5', 'openai.request.service_tier': 'priority' }),
    },
    totals: { uncertain_call_count: 0, total_cost: 0.001125 }, // 1000 × $0.625 + 100 × $5
    uncounted: ['outer'],
  },
  {
    promise: 'a search that two records know of has one fee',
    shape: {
      outer: chat({ 'gen_ai.usage.details.web_search_requests': 2 }),
      'outer/middle': chat({ 'gen_ai.usage.details.web_search_requests': 2 }),
      'middle/inner': chat(),
    },
    totals: { total_cost: 0.0235 }, // + 2 × $0.01
    uncounted: ['outer', 'middle'],
  },
  {
    promise: 'a deployment without a price takes the model that the record above it names',
    shape: { outer: chat(), 'outer/inner': chat({ 'gen_ai.request.model': 'house-model' }) },
    totals: { unpriced_call_count: 0, total_cost: 0.0035 },
    uncounted: ['outer'],
  },
  {
    promise: 'a record of the same response that adds what was billed on top is believed',
    shape: { outer: answer('r1', tokens(5000, 300)), 'outer/inner': answer('r1') },
    totals: { llm_call_count: 1, total_cost: 0.0155 },
    uncounted: ['outer'],
  },
  {
    promise: 'a wrapper of two calls is their sum, and lends neither its figures',
    shape: { loop: chat({ ...tokens(2000, 200), ...CACHED }), 'loop/one': chat(), 'loop/two': chat() },
    totals: { llm_call_count: 2, total_cache_read_tokens: 0, total_cost: 0.007 },
    uncounted: ['loop'],
  },
  {
    promise: 'speech and token counting are no model calls',
    shape: {
      run: {},
      'run/hear': operation('transcription', { 'gen_ai.request.model': 'house-ears' }),
      'run/count': operation('count_tokens', tokens(1000, 0)),
      'run/chain': { ...operation('acount_tokens', tokens(900, 0)), 'openinference.span.kind': 'CHAIN' },
      'run/whisper': { 'gen_ai.request.model': 'whisper-1' },
      'run/call': chat(),
      'run/say': operation('text_to_speech', { 'gen_ai.request.model': 'house-voice' }),
    },
    totals: { llm_call_count: 1, unmetered_call_count: 0, total_input_tokens: 1000, total_cost: 0.0035 },
    uncounted: ['count', 'chain'],
  },
  {
    promise: 'a call in the background learns its usage from its polls, once',
    shape: {
      run: {},
      'run/start': { ...silentChat, 'gen_ai.response.id': 'r1' },
      'run/poll': answer('r1', operation('fetch_response')),
      'run/again': answer('r1', operation('fetch_response')),
    },
    totals: { llm_call_count: 1, unmetered_call_count: 0, total_cost: 0.0035 },
    uncounted: ['poll', 'again'],
  },
  {
    promise: "a reply from a gateway's cache costs neither it nor its client, and the first reply is still billed",
    shape: {
      run: {},
      'run/first': answer('r1'),
      'run/client': answer('r1'),
      'client/hit': answer('r1', { 'litellm.cache_hit': true }),
    },
    totals: { llm_call_count: 1, unpriced_call_count: 0, total_cost: 0.0035 },
    uncounted: ['client', 'hit'],
  },
  {
    promise: "a hit in the provider's prompt cache, or in some other, is billed",
    shape: {
      run: {},
      'run/prompt': chat({ ...CACHED, 'llm.cache_hit': true }),
      'run/rag': chat({ 'rag.cache_hit': true }),
      'run/miss': chat({ 'gateway.cache_status': 'MISS' }),
      'run/hit': chat({ 'gateway.cache_status': 'HIT' }),
    },
    totals: { llm_call_count: 3, total_cost: 0.00975 },
    uncounted: ['hit'],
  },
  {
    promise: "a tool's fee counts even where it equals the cost of the call beside it",
    shape: { run: {}, 'run/call': chat(), 'run/tool': paid(tool, 0.0035) },
    totals: { total_cost: 0.007 },
  },
  {
    promise: 'a framework, an MCP client and its server record one tool call',
    shape: {
      tool,
      'tool/client': mcp(),
      'client/http': {},
      'http/server': mcp(),
      'server/other': mcp({ 'gen_ai.tool.name': 'fetch' }),
    },
    totals: { tool_call_count: 2 },
    uncounted: ['client', 'server'],
  },
  {
    promise: 'a tool that calls itself is called twice',
    shape: { one: { ...tool, 'gen_ai.tool.call.id': 'a' }, 'one/two': { ...tool, 'gen_ai.tool.call.id': 'b' } },
    totals: { tool_call_count: 2 },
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
    promise: 'calls at the same time are twins when response id and model agree',
    shape: {
      run: {},
      'run/a': answer('r1'),
      'run/b': answer('r2'),
      'run/dated': answer('r1', { ...tokens(0, 0), 'gen_ai.request.model': 'openai/gpt-4o-2024-08-06' }),
      'run/mini': answer('r1', { ...tokens(2000, 50), 'gen_ai.request.model': 'gpt-4o-mini' }),
    },
    totals: { llm_call_count: 3, total_cost: 0.00733 }, // + 2000 × $0.15 + 50 × $0.60
    uncounted: ['dated'],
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
    promise: 'a branch whose only record is its agent counts beside a call',
    shape: {
      run: meteredAgent(10_000, 1000),
      'run/agent': meteredAgent(9000, 900),
      'run/call': chat(),
      'run/paid': paid(agent(), 0.42),
    },
    totals: { llm_call_count: 1, total_input_tokens: 10_000, total_cost: 0.455 }, // $0.0315 + $0.0035 + $0.42
    uncounted: ['run'],
  },
  {
    promise: 'a summary beside the calls that it repeats adds nothing, by turn, in all or as a cost',
    shape: {
      run: {},
      'run/one': chat(),
      'run/step': {},
      'step/two': chat(tokens(2000, 50)),
      'run/turn1': meteredAgent(3000, 150),
      'run/three': chat(tokens(400, 10)),
      'run/turn2': meteredAgent(400, 10),
      'run/end': {},
      'end/all': meteredAgent(3400, 160),
      'end/bill': paid(agent(), 0.01005),
    },
    totals: { llm_call_count: 3, total_cost: 0.0101 }, // 3400 × $2.50 + 160 × $10
    uncounted: ['turn1', 'turn2', 'all', 'bill'],
  },
  {
    promise: "an agent's tokens repeat neither an embedding nor a tool's fee beneath it",
    shape: { run: meteredAgent(1000, 100), 'run/embed': embedding(), 'run/tool': paid(tool, 0.01) },
    totals: { tool_call_count: 1, total_cost: 0.0135, embedding_cost: 0.00001 },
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
    const counted = spans.filter((each) => each.counted && each.span_type !== 'embedding');
    for (const key of ['total_cost', 'input_tokens', 'output_tokens', 'cache_read_tokens']) {
      const sum = counted.reduce((all, each) => all + each[key], 0);
      expect(sum, key).toBeCloseTo(trace[key] ?? trace[`total_${key}`], 12);
    }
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

test.each([
  ['two instrumentations', 'ChatBedrockConverse', chat(), 0.0035],
  ['two, of which one knows the cache', 'ChatOpenAI', chat({ ...tokens(1600, 100), ...CACHED }), 0.00425], // + 600 × $1.25
  ['two, of which one has the id', 'ChatOpenAI', answer('r1'), 0.0035],
  ['parallel calls', 'chat gpt-4o', chat(), 0.007],
])('a call without an id, within the time of one beside it: %s', async (_, name, attributes, total_cost) => {
  const at = Date.now();
  const spans = [
    { at },
    { id: 'outer', parent: 'root', name, at, attributes },
    { id: 'inner', parent: 'root', name: 'chat gpt-4o', at: at + 10, ms: 50, attributes: chat() },
  ];
  expect((await deliver(daemon, [spans])).trace).toMatchObject({ total_cost });
});

test.each([
  ['share a made-up id', 'root', answer('__fake_id__'), answer('__fake_id__'), 0.007],
  ['lie one beneath the other', 'first', chat(), chat(tokens(200, 10)), 0.0041],
])('calls that follow one another and %s are both billed', async (_, parent, first, second, total_cost) => {
  const at = Date.now();
  const spans = [
    { at },
    { id: 'first', parent: 'root', at, attributes: first },
    { id: 'second', parent, at: at + 200, attributes: second },
  ];
  expect((await deliver(daemon, [spans])).trace).toMatchObject({ llm_call_count: 2, total_cost });
});

test('a wrapper keeps its own numbers', async () => {
  const { spans } = await deliver(daemon, [spansOf({ outer: chat(), 'outer/inner': chat(tokens(1, 1)) })]);
  expect(spans[0]).toMatchObject({ name: 'outer', counted: false, input_tokens: 1000, total_cost: 0.0035 });
});

test('a merged call shows its arithmetic, and is its own again once its wrapper turns out to be a sum', async () => {
  const [loop, one, two] = spansOf({ loop: chat(CACHED), 'loop/one': chat(), 'loop/two': chat() });
  const merged = await deliver(daemon, [[loop, one]]);
  expect(merged.spans[1]).toMatchObject({ cache_read_tokens: 600, cost_breakdown: { cache_read: { cost: 0.00075 } } });
  const { spans } = await deliver(daemon, [[two]], merged.trace.id);
  expect(spans[1]).toMatchObject({
    cache_read_tokens: null,
    total_cost: 0.0035,
    cost_source: 'catalogue',
    priced_as: 'openai/gpt-4o',
  });
});

test('a thousand small costs add up exactly', async () => {
  const calls = Array.from({ length: 1000 }, (_, i) => ({
    id: `c${i}`,
    parent: 'root',
    attributes: chat(tokens(1, 1)),
  }));
  expect((await deliver(daemon, [calls])).trace.total_cost).toBe(0.0125); // 1000 × ($2.50 + $10) a million
});
