import { expect, test } from 'vitest';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { event, json, sendSpan, sendTrace, under } from './one-span.js';

const daemon = useDaemon();

const [AGENT, USER, SESSION] = [{ agent_id: 'planner' }, { user_id: 'u1' }, { session_key: 's1' }];
const ALL = { ...AGENT, ...USER, ...SESSION };

test.each([
  [
    'GenAI',
    { 'gen_ai.agent.name': 'planner', 'user.id': 'u1', 'gen_ai.conversation.id': 's1', channel: 'web' },
    { ...ALL, channel: 'web' },
  ],
  [
    'OpenInference',
    { 'openinference.span.kind': 'AGENT', 'agent.name': 'planner', 'user.id': 'u1', 'session.id': 's1' },
    ALL,
  ],
  [
    "OpenInference's metadata, with an id of 64 bits",
    { 'openinference.span.kind': 'CHAIN', metadata: '{"user_id": 1234567890123456789, "thread_id": 7}' },
    { user_id: '1234567890123456789', session_key: '7' },
  ],
  [
    'OpenLLMetry',
    under('traceloop', {
      'span.kind': 'agent',
      'entity.name': 'planner',
      ...under('association.properties', { user_id: 'u1', session_id: 's1' }),
    }),
    ALL,
  ],
  [
    'OpenLIT',
    { 'gen_ai.request.user': 'u1', 'gen_ai.session.id': 's1' },
    { ...USER, ...SESSION },
    { resource: { 'telemetry.sdk.name': 'openlit' } },
  ],
  [
    'Vercel',
    under('ai.telemetry', { functionId: 'planner', 'metadata.userId': 'u1', 'metadata.sessionId': 's1' }),
    ALL,
    { scope: 'ai' },
  ],
  ['Pydantic AI', { agent_name: 'planner' }, AGENT, { scope: 'pydantic-ai' }],
  ['Langfuse', { 'langfuse.user.id': 'u1', 'langfuse.session.id': 's1' }, { ...USER, ...SESSION }],
  ['LangSmith', { 'langsmith.trace.session_id': 'project', 'langsmith.metadata.thread_id': 's1' }, SESSION],
  ['MLflow', { 'mlflow.trace.user': '"u1"', 'mlflow.trace.session': '"s1"' }, { ...USER, ...SESSION }],
  ['LiteLLM', { 'litellm.end_user.id': 'u1' }, USER],
  ['ADK', { 'gcp.vertex.agent.session_id': 's1' }, SESSION],
  ['Spring AI', { 'spring.ai.chat.client.conversation.id': 's1' }, SESSION],
  [
    'Claude Code',
    { agent_id: 'planner', 'user.account_uuid': 'u1', 'session.id': 's1' },
    ALL,
    { name: 'claude_code.interaction' },
  ],
  [
    'Codex',
    {},
    { ...USER, ...SESSION },
    { events: [event('codex.user_prompt', { 'user.account_id': 'u1', 'conversation.id': 's1' })] },
  ],
  [
    'Gemini CLI',
    { 'installation.id': 'u1' },
    { ...USER, ...SESSION },
    { resource: { 'service.name': 'gemini-cli', 'session.id': 's1' } },
  ],
  ['GoClaw', { 'goclaw.agent_id': 'planner' }, AGENT],
])('%s says who ran a trace', async (_, attributes, expected, { scope, resource, ...fields } = {}) => {
  const { trace } = await sendTrace(daemon, [{ attributes, ...fields }], { scope, resource });
  expect(trace).toMatchObject({ agent_id: null, user_id: null, session_key: null, ...expected });
});

test.each([
  ['GenAI', under('gen_ai', { 'operation.name': 'execute_tool', 'tool.name': 'search', 'tool.call.id': 'c1' }), 'c1'],
  ['OpenInference', { 'openinference.span.kind': 'TOOL', 'tool.name': 'search', 'tool.id': 'c1' }, 'c1'],
  ['OpenLLMetry', { 'traceloop.span.kind': 'tool', 'traceloop.entity.name': 'search' }, null],
  ['Vercel', under('ai', { operationId: 'ai.toolCall', 'toolCall.name': 'search', 'toolCall.id': 'c1' }), 'c1'],
  ['Pydantic AI', { 'gen_ai.tool.name': 'search' }, null, { scope: 'pydantic-ai', name: 'running tool' }],
  ['Langfuse', { 'langfuse.observation.type': 'tool' }, null, { name: 'search' }],
  ['LangSmith', { 'langsmith.span.kind': 'tool', 'langsmith.trace.name': 'search' }, null],
  ['MLflow', { 'mlflow.spanType': '"TOOL"' }, null, { name: 'search' }],
  [
    'Spring AI',
    under('spring.ai', { kind: 'tool_call', 'tool.definition.name': 'search', 'tool.call.id': 'c1' }),
    'c1',
  ],
  ['Claude Code', { tool_name: 'search', tool_use_id: 'c1' }, 'c1', { name: 'claude_code.tool' }],
  ['Codex', {}, 'c1', { events: [event('codex.tool_result', { tool_name: 'search', call_id: 'c1' })] }],
  [
    'Gemini CLI',
    under('gen_ai', { 'operation.name': 'tool_call', 'tool.name': 'search', 'tool.call_id': 'c1' }),
    'c1',
    { scope: 'gemini-cli' },
  ],
  ['GoClaw', under('goclaw', { span_type: 'tool_call', 'tool.name': 'search', 'tool.call_id': 'c1' }), 'c1'],
])('%s names its tool', async (_, attributes, callId, fields = {}) => {
  expect(await sendSpan(daemon, attributes, fields)).toMatchObject({
    span_type: 'tool_call',
    tool_name: 'search',
    tool_call_id: callId,
  });
});

test.each([
  [
    "ADK's merged tools",
    { 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': '(merged tools)' },
    { scope: 'gcp.vertex.agent' },
  ],
  ["a part of Claude Code's tool call", { tool_name: 'search' }, { name: 'claude_code.tool.execution' }],
  ['a LangSmith prompt', chat({ 'langsmith.span.kind': 'prompt' }), {}],
  ['a LangSmith retriever', { 'gen_ai.operation.name': 'embeddings', 'langsmith.span.kind': 'retriever' }, {}],
  ['a span of a car shop', { model: 'estate', input_tokens: 3 }, {}],
])('%s is no call', async (_, attributes, fields) => {
  expect(await sendSpan(daemon, attributes, fields)).toMatchObject({ span_type: 'other' });
});

test.each([
  [{ 'gen_ai.response.finish_reasons': ['length', 'stop'] }, 'length'],
  [{ 'gen_ai.response.finish_reasons': "['length']" }, 'length'],
  [{ 'gen_ai.response.finish_reasons': '[]' }, null],
  [{ 'gen_ai.completion.0.finish_reason': 'length' }, 'length'],
  [{ 'gen_ai.output.messages': json([{ role: 'assistant', parts: [], finish_reason: 'length' }]) }, 'length'],
])('the finish reason in %j is %s', async (attributes, reason) => {
  expect(await sendSpan(daemon, chat(attributes))).toMatchObject({ finish_reason: reason });
});

test("GoClaw's tree is rebuilt from its attributes, and a span that ends replaces its start", async () => {
  const uuid = (last) => `0198c0de-0000-7000-8000-00000000000${last}`;
  const traceId = uuid('f').replaceAll('-', '');
  const goclaw = (type, last) => under('goclaw', { span_type: type, trace_id: uuid('f'), span_id: uuid(last) });
  const child = (id, ms, more) =>
    span(traceId, { id, ms, parentSpanId: '800000000000000a', attributes: { ...goclaw('llm_call', 'b'), ...more } });

  await daemon.export(
    request([
      span(newTraceId(), { at: Date.now() - 1000, ms: 2000, attributes: goclaw('agent', 'a') }),
      child('start', 0),
    ]),
  );
  expect(await daemon.spans(traceId)).toMatchObject([
    { id: '800000000000000a', parent_span_id: null, span_type: 'agent', status: 'success' },
    { id: '800000000000000b', parent_span_id: '800000000000000a', status: 'running', end_time: null },
  ]);
  await daemon.export(request([child('end', 50, chat())]));
  await expect.poll(() => daemon.trace(traceId)).toMatchObject({ span_count: 2, total_cost: 0.0035 });
});

test("a user's own names are read, beat the built-in ones, and their content is not kept", async () => {
  const attributes = under('acme', {
    kind: 'span_type',
    engine: 'model',
    fresh: 'input_tokens',
    reused: 'cache_read_tokens',
    said: 'output_tokens',
    thought: 'thinking_tokens',
    customer: 'user_id',
    question: 'input',
    answer: 'output',
    notes: 'content',
  });
  const own = await daemonForTest({
    dialect: {
      attributes,
      span_types: { ask: 'llm_call' },
      input_excludes_cache: true,
      output_excludes_thinking: true,
    },
  });
  const sent = under('acme', {
    kind: 'ask',
    engine: 'gpt-4o',
    fresh: 600,
    reused: 400,
    said: 60,
    thought: 40,
    question: 'Why?',
    answer: 'Because.',
    notes: 'private',
  });
  const { trace, spans } = await sendTrace(own, [{ attributes: { ...sent, 'gen_ai.response.model': 'other' } }], {
    resource: { 'acme.customer': 'u1' },
  });
  // 600 × $2.50 + 400 × $1.25 + 100 × $10
  expect(trace).toMatchObject({
    user_id: 'u1',
    llm_call_count: 1,
    total_input_tokens: 1000,
    total_cost: 0.003,
    output_preview: 'Because.',
  });
  expect(json(spans)).not.toMatch(/Why|private/);

  const standard = chat({ 'gen_ai.usage.cache_read.input_tokens': 400 });
  expect(await sendSpan(own, standard)).toMatchObject({ input_tokens: 1000, total_cost: 0.003 });
});
