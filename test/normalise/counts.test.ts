import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId } from '../support/otlp.js';
import { CALLS } from './calls.js';
import { event, json, sendSpan, sendTrace, under, usage } from './one-span.js';

const daemon = useDaemon();

test.each(CALLS)('%s gives the right tokens and cost', async (_, attributes, expected, fields = {}) => {
  expect(await sendSpan(daemon, attributes, fields)).toMatchObject({ span_type: 'llm_call', ...expected });
});

const COUNTS = { input_tokens: 1000, output_tokens: 100 };
const vercel = (operation) => ({
  'ai.operationId': operation,
  'ai.model.id': 'gpt-4o',
  ...under('ai.usage', { promptTokens: 1000, completionTokens: 100 }),
});
const ofTurn = { model: 'gpt-4o', ...under('codex.turn.token_usage', COUNTS) };

test.each([
  ['a Vercel parent', vercel('ai.generateText'), vercel('ai.generateText.doGenerate')],
  ['an agent', chat({ 'gen_ai.operation.name': 'invoke_agent' }), chat()],
  ["a framework's own operation", chat({ 'gen_ai.operation.name': 'graph_node' }), chat()],
  ['a LangSmith chain', chat({ 'langsmith.span.kind': 'chain' }), chat()],
  ['a Codex turn', ofTurn, chat()],
  ["the LiteLLM proxy's database", { 'litellm.team.id': 't', 'gen_ai.request.model': 'gpt-4o' }, chat()],
])('%s is no second call, even beside the real one', async (_, summary, real) => {
  const { trace } = await sendTrace(daemon, [
    {},
    { id: 'a', parent: 'root', attributes: summary },
    { id: 'b', parent: 'root', attributes: real },
  ]);
  expect(trace).toMatchObject({ llm_call_count: 1, total_input_tokens: 1000, total_cost: 0.0035 });
});

test("a LangChain call is one call with the client's own span beside it", async () => {
  const ofLangChain = {
    'openinference.span.kind': 'LLM',
    'llm.model_name': 'gpt-4o',
    ...under('llm.token_count', { prompt: 1000, completion: 100 }),
    'output.value': json({ generations: [], llm_output: { id: 'reply-1' } }),
  };
  const { trace } = await sendTrace(daemon, [
    {},
    { id: 'a', parent: 'root', attributes: ofLangChain },
    { id: 'b', parent: 'root', attributes: chat({ 'gen_ai.response.id': 'reply-1' }) },
  ]);
  expect(trace).toMatchObject({ llm_call_count: 1, total_cost: 0.0035 });
});

const byLangChain = { response_metadata: { id: 'msg_1' } };

test.each([
  ["LangSmith's", { 'gen_ai.completion': json({ generations: [[{ message: { kwargs: byLangChain } }]] }) }, 1],
  ["Langfuse's", { 'langfuse.observation.output': json({ role: 'assistant', ...byLangChain }) }, 1],
  ["a provider's own", { 'output.value': json({ id: 'msg_1', usage: {} }) }, 1],
  ['a structured', { 'output.value': json({ id: 'msg_1', name: 'Ada' }) }, 2],
])('only an id of the response shows a twin: %s reply', async (_, reply, calls) => {
  const id = `msg_${newTraceId()}`;
  const [key, text] = Object.entries(reply)[0];
  const { trace } = await sendTrace(daemon, [
    {},
    { id: 'a', parent: 'root', at: '2026-03-01', attributes: chat({ [key]: text.replace('msg_1', id) }) },
    { id: 'b', parent: 'root', at: '2026-03-01', attributes: chat({ 'gen_ai.response.id': id }) },
  ]);
  expect(trace.llm_call_count).toBe(calls);
});

test('a Codex response that is both a span and an event is one call, priced by the event', async () => {
  const completed = event('codex.sse_event', {
    'event.kind': 'response.completed',
    model: 'gpt-4o',
    input_token_count: '1000',
    output_token_count: '100',
  });
  const spans = [
    {},
    { id: 'a', parent: 'root', attributes: usage(COUNTS) },
    { id: 'b', parent: 'root', events: [completed] },
  ];
  const { trace } = await sendTrace(daemon, spans, { resource: { 'service.name': 'codex_cli_rs' } });
  expect(trace).toMatchObject({ llm_call_count: 1, unpriced_call_count: 0, total_cost: 0.0035 });
});

const SMALL = 'text-embedding-3-small';

test.each([
  ['GenAI', { 'gen_ai.operation.name': 'embeddings', 'gen_ai.request.model': SMALL, ...usage({ input_tokens: 500 }) }],
  [
    'Spring AI',
    { 'gen_ai.operation.name': 'embedding', 'gen_ai.request.model': SMALL, ...usage({ total_tokens: '500' }) },
  ],
  [
    'OpenInference',
    { 'openinference.span.kind': 'EMBEDDING', 'embedding.model_name': SMALL, 'llm.token_count.prompt': 500 },
  ],
  ['Vercel', { 'ai.operationId': 'ai.embedMany.doEmbed', 'ai.model.id': SMALL, 'ai.usage.tokens': 500 }],
])('an embedding from %s is totalled apart', async (_, attributes) => {
  const { trace } = await sendTrace(daemon, [{ attributes }]);
  // 500 × $0.02
  expect(trace).toMatchObject({ llm_call_count: 0, total_cost: 0, embedding_tokens: 500, embedding_cost: 0.00001 });
});

test.each(['', 'many', '-5', -5, '1e999', true, [7], { doubleValue: 'Infinity' }])('%j is no count', async (count) => {
  expect(await sendSpan(daemon, chat(usage({ input_tokens: count })))).toMatchObject({
    input_tokens: null,
    output_tokens: 100,
  });
});
