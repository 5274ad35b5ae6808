// Three model calls, as each emitter spells them. Each cache or thinking count is smaller than the count beside it, so
// that only knowing the emitter, or reading its total, gives the right answer.
import { call, event, json, under, usage } from './one-span.js';

const SONNET = 'claude-sonnet-4-6';
const ON_BEDROCK = 'global.anthropic.claude-sonnet-4-5-20250929-v1:0';
const FLASH = 'gemini-2.5-flash';

// 5000 × $3 + 2000 × $0.30 + 1000 × $3.75 + 100 × $15
const CLAUDE = {
  input_tokens: 8000,
  cache_read_tokens: 2000,
  cache_creation_tokens: 1000,
  output_tokens: 100,
  total_cost: 0.02085,
};
// 400 of the writes at $6 instead of $3.75
const CLAUDE_1H = { ...CLAUDE, total_cost: 0.02175 };
// 600 × $2.50 + 400 × $1.25 + 100 × $10
const GPT = { input_tokens: 1000, cache_read_tokens: 400, output_tokens: 100, thinking_tokens: 40, total_cost: 0.003 };
// 1000 × $0.30 + (200 + 100) × $2.50
const GEMINI = { input_tokens: 1000, output_tokens: 300, thinking_tokens: 100, total_cost: 0.00105 };
// 1000 × $2.50 + 100 × $10
const UNCACHED_GPT = { input_tokens: 1000, output_tokens: 100, total_cost: 0.0035 };

const dotted = (input) =>
  usage({
    input_tokens: input,
    output_tokens: 100,
    'cache_read.input_tokens': 2000,
    'cache_creation.input_tokens': 1000,
  });
const underscored = (input) =>
  usage({
    prompt_tokens: input,
    completion_tokens: 100,
    cache_read_input_tokens: 2000,
    cache_creation_input_tokens: 1000,
  });
const asStrings = (values) => Object.fromEntries(Object.entries(values).map(([key, value]) => [key, String(value)]));

const ANTHROPIC_USAGE = {
  input_tokens: 5000,
  output_tokens: 100,
  cache_read_input_tokens: 2000,
  cache_creation_input_tokens: 1000,
  cache_creation: { ephemeral_5m_input_tokens: 600, ephemeral_1h_input_tokens: 400 },
};
const ANTHROPIC_REPLY = json({
  role: 'assistant',
  content: [{ type: 'text', text: 'Yes.' }],
  stop_reason: 'end_turn',
  usage: ANTHROPIC_USAGE,
});

const inference = (model, counts, more = {}) => ({
  'openinference.span.kind': 'LLM',
  'llm.model_name': model,
  ...under('llm.token_count', counts),
  ...more,
});
const inferredCache = (prompt) => ({
  prompt,
  completion: 100,
  'prompt_details.cache_read': 2000,
  'prompt_details.cache_write': 1000,
});
const vercel = (provider, model, counts, more = {}) => ({
  'ai.operationId': 'ai.streamText.doStream',
  'ai.model.provider': provider,
  'ai.model.id': model,
  ...under('ai.usage', counts),
  ...more,
});
const providerMetadata = (metadata) => ({ 'ai.response.providerMetadata': json(metadata) });
const generation = (model, details, more = {}) => ({
  ...under('langfuse.observation', { type: 'generation', 'model.name': model, usage_details: json(details) }),
  ...more,
});
const mlflow = (input, more = {}) => ({
  ...under('mlflow', {
    spanType: '"CHAT_MODEL"',
    'llm.model': json(SONNET),
    'chat.tokenUsage': json({
      input_tokens: input,
      output_tokens: 100,
      total_tokens: input + 100,
      cache_read_input_tokens: 2000,
      cache_creation_input_tokens: 1000,
    }),
    ...more,
  }),
});
const adk = (counts, more = {}) => ({
  'gen_ai.system': 'gcp.vertex.agent',
  'gen_ai.request.model': FLASH,
  ...usage(counts),
  ...more,
});
const strandsCounts = usage({
  input_tokens: 5000,
  output_tokens: 100,
  cache_read_input_tokens: 2000,
  cache_write_input_tokens: 1000,
});

const OPENLIT = { 'telemetry.sdk.name': 'openlit' };
const ADK = { scope: 'gcp.vertex.agent', name: 'call_llm' };
const STRANDS = { scope: 'strands.telemetry.tracer' };

/** A name, the attributes, what must be read from them, and the span's other fields. */
export const CALLS = [
  [
    "Anthropic's client",
    call('anthropic', SONNET, {
      ...dotted(8000),
      ...under('anthropic', {
        'usage.cache_creation.ephemeral_1h_input_tokens': 400,
        'message.stop_reason': 'end_turn',
      }),
    }),
    { ...CLAUDE_1H, finish_reason: 'end_turn' },
    { scope: 'com.anthropic.sdk.python' },
  ],
  [
    'Pydantic AI with one-hour writes',
    call('anthropic', SONNET, { ...dotted(8000), ...usage({ 'details.ephemeral_1h_input_tokens': 400 }) }),
    CLAUDE_1H,
    { scope: 'pydantic-ai' },
  ],
  [
    "OpenInference with LangChain's result",
    inference(SONNET, inferredCache(8000), { 'output.value': json({ llm_output: { usage: ANTHROPIC_USAGE } }) }),
    CLAUDE_1H,
  ],
  ['GenAI', call('anthropic', SONNET, dotted(8000)), { ...CLAUDE, provider: 'anthropic', cost_source: 'catalogue' }],
  [
    'GenAI with cache_write',
    call(
      'anthropic',
      SONNET,
      usage({
        input_tokens: 8000,
        output_tokens: 100,
        'cache_read.input_tokens': 2000,
        'cache_write.input_tokens': 1000,
      }),
    ),
    CLAUDE,
  ],
  [
    'GenAI before operations',
    {
      'gen_ai.system': 'az.ai.openai',
      'gen_ai.request.model': 'gpt-4o',
      ...usage({ prompt_tokens: 1000, completion_tokens: 100 }),
    },
    UNCACHED_GPT,
  ],
  [
    'GenAI with reasoning',
    call(
      'openai',
      'gpt-4o',
      usage({ input_tokens: 1000, output_tokens: 100, 'cache_read.input_tokens': 400, 'reasoning.output_tokens': 40 }),
    ),
    GPT,
  ],
  [
    'an unknown emitter whose total holds the cache',
    call('anthropic', SONNET, { ...dotted(5000), ...usage({ total_tokens: 8100 }) }),
    CLAUDE,
  ],
  // 10 × $3 + 2000 × $0.30 + 1000 × $3.75 + 100 × $15
  [
    'an unknown emitter whose cache exceeds its input',
    call('anthropic', SONNET, dotted(10)),
    { input_tokens: 3010, total_cost: 0.00588 },
  ],

  [
    'OpenInference on Anthropic',
    inference(SONNET, inferredCache(8000)),
    CLAUDE,
    { scope: 'openinference.instrumentation.anthropic' },
  ],
  [
    'OpenInference on Bedrock',
    inference(ON_BEDROCK, inferredCache(5000)),
    CLAUDE,
    { scope: 'openinference.instrumentation.bedrock' },
  ],
  [
    'OpenInference on Bedrock, known by its provider',
    inference(ON_BEDROCK, inferredCache(5000), { 'llm.provider': 'aws' }),
    CLAUDE,
  ],
  [
    'OpenInference on Bedrock through LangChain',
    inference(ON_BEDROCK, inferredCache(8000), { 'llm.provider': 'aws' }),
    CLAUDE,
    { scope: 'openinference.instrumentation.langchain' },
  ],
  [
    'OpenInference on the Claude Agent SDK',
    inference(SONNET, inferredCache(5000)),
    CLAUDE,
    { scope: 'openinference.instrumentation.claude_agent_sdk' },
  ],
  ...[
    ['0.1.9', 5000],
    ['0.1.13', 8000],
  ].map(([version, input]) => [
    `OpenInference ${version} on the Claude Agent SDK`,
    inference(SONNET, { ...inferredCache(input), total: input + 100 }),
    CLAUDE,
    { scope: { name: 'openinference.instrumentation.claude_agent_sdk', version } },
  ]),
  ...[5000, 8000].map((input) => [
    `OpenInference on Bedrock's Converse with an input of ${input}`,
    inference(ON_BEDROCK, { ...inferredCache(input), total: 8100 }),
    CLAUDE,
    { scope: 'openinference.instrumentation.bedrock', name: 'bedrock.converse' },
  ]),
  ...[
    ['openinference.instrumentation.bedrock', 8000],
    ['@arizeai/openinference-instrumentation-bedrock', 5000],
  ].map(([scope, input]) => [
    `${scope} on InvokeModel`,
    inference(ON_BEDROCK, inferredCache(input)),
    CLAUDE,
    { scope, name: 'bedrock.invoke_model' },
  ]),
  [
    "Microsoft's Agent Framework on Gemini",
    call('gcp.gemini', FLASH, usage({ input_tokens: 1000, output_tokens: 200, 'reasoning.output_tokens': 100 })),
    GEMINI,
    { scope: 'agent_framework' },
  ],
  [
    'OpenLLMetry on LlamaIndex and Anthropic',
    call('anthropic', SONNET, { ...dotted(5000), 'gen_ai.usage.total_tokens': 5100 }),
    CLAUDE,
    { scope: 'opentelemetry.instrumentation.llamaindex' },
  ],
  [
    "Strands on Bedrock, in OpenInference's names",
    inference(ON_BEDROCK, { ...inferredCache(8000), total: 8100 }, { 'gen_ai.request.model': ON_BEDROCK }),
    CLAUDE,
    { scope: 'strands.telemetry.tracer' },
  ],
  [
    'LiveKit on Gemini',
    call('gcp.gemini', FLASH, {
      ...usage({ input_tokens: 1000, output_tokens: 200 }),
      'lk.llm_metrics': json({ prompt_tokens: 1000, completion_tokens: 200, reasoning_tokens: 0, total_tokens: 1300 }),
    }),
    GEMINI,
  ],
  [
    'Genkit',
    {
      'genkit:metadata:subtype': 'model',
      'genkit:name': `googleai/${FLASH}`,
      'genkit:output': json({
        usage: { inputTokens: 1000, outputTokens: 200, thoughtsTokens: 100, totalTokens: 1300 },
      }),
    },
    { ...GEMINI, provider: 'gcp.gemini' },
  ],
  [
    'Mirascope',
    under('mirascope.response', {
      provider_id: 'openai',
      model_id: 'openai/gpt-4o:responses',
      usage: json({ input_tokens: 1000, output_tokens: 100, cache_read_tokens: 400, reasoning_tokens: 40 }),
    }),
    GPT,
  ],
  ...[
    ['cached_read_tokens', 'cached_write_tokens', 'cache_write.1h.input_tokens'],
    ['input_token_details.cache_read', 'prompt_tokens_details.cache_creation_tokens', 'input_tokens.cache_write_1h'],
    ['cacheReadInputTokens', 'cacheCreationInputTokens', 'cache_creation_1h_input_tokens'],
  ].map(([read, write, long]) => [
    `An emitter that writes ${read}`,
    call(
      'anthropic',
      SONNET,
      usage({ inputTokens: 8000, outputTokens: 100, [read]: 2000, [write]: 1000, [long]: 400 }),
    ),
    CLAUDE_1H,
  ]),
  [
    'An emitter that counts other things in like words',
    call('openai', 'gpt-4o', {
      ...usage({ input_tokens: 1000, output_tokens: 100, prompt_cache_miss_tokens: 600, cache_read_cost: 1 }),
      'memory.usage.cached': 4096,
      'customer.service_tier': 'priority',
    }),
    { ...UNCACHED_GPT, service_tier: null },
  ],
  [
    'OpenInference with the cache only in the reply',
    inference(SONNET, { prompt: 5000, completion: 100, total: 5100 }, { 'output.value': ANTHROPIC_REPLY }),
    { ...CLAUDE_1H, finish_reason: 'end_turn' },
    { scope: '@arizeai/openinference-instrumentation-anthropic' },
  ],
  [
    'OpenInference beside GenAI counts that disagree',
    {
      ...call('google', FLASH, usage({ input_tokens: 1000, output_tokens: 400 })),
      ...inference(FLASH, { prompt: 1000, completion: 300, 'completion_details.reasoning': 100 }),
    },
    GEMINI,
  ],
  [
    'OpenInference with a cost',
    inference('gpt-4o', { prompt: 1000, completion: 100 }, { 'llm.cost.total': 9 }),
    { ...UNCACHED_GPT, reported_cost: 9 },
  ],
  [
    'OpenInference with a cost for an unknown model',
    inference('house-model', { prompt: 1000 }, under('llm.cost', { prompt: 0.25, completion: 0.5 })),
    { total_cost: 0.75, cost_source: 'reported' },
  ],

  [
    'OpenLLMetry for Python',
    { 'llm.request.type': 'chat', 'gen_ai.system': 'Anthropic', 'gen_ai.request.model': SONNET, ...underscored(8000) },
    { ...CLAUDE, provider: 'anthropic' },
    { scope: 'opentelemetry.instrumentation.anthropic' },
  ],
  [
    'OpenLLMetry for JavaScript',
    call('anthropic', SONNET, dotted(5000)),
    CLAUDE,
    { scope: '@traceloop/instrumentation-anthropic' },
  ],
  [
    'OpenLLMetry on Bedrock',
    call('aws.bedrock', ON_BEDROCK, dotted(5000)),
    CLAUDE,
    { scope: 'opentelemetry.instrumentation.bedrock' },
  ],
  [
    'OpenLLMetry on Gemini',
    call('Google', FLASH, {
      ...usage({ prompt_tokens: 1000, completion_tokens: 200 }),
      'llm.usage.total_tokens': 1300,
    }),
    GEMINI,
  ],

  ['OpenLIT on Anthropic', call('anthropic', SONNET, dotted(5000)), CLAUDE, { resource: OPENLIT }],
  [
    'OpenLIT on Bedrock',
    call('aws.bedrock', ON_BEDROCK, dotted(5000)),
    CLAUDE,
    { scope: 'openlit.instrumentation.bedrock' },
  ],
  [
    'OpenLIT on LiteLLM',
    call('anthropic', SONNET, dotted(8000)),
    CLAUDE,
    { scope: 'openlit.instrumentation.litellm', resource: OPENLIT },
  ],
  [
    'another instrumentation under the resource of OpenLIT',
    call('anthropic', SONNET, dotted(8000)),
    CLAUDE,
    { scope: 'opentelemetry.instrumentation.anthropic', resource: OPENLIT },
  ],
  [
    'OpenLIT on Google AI Studio',
    call('gcp.gemini', FLASH, {
      ...usage({ input_tokens: 1000, output_tokens: 200, reasoning_tokens: 100, cost: 0.5 }),
      'gen_ai.client.token.usage': 1200,
    }),
    { ...GEMINI, reported_cost: 0.5 },
  ],

  [
    'Vercel 4 on Anthropic',
    vercel(
      'anthropic.messages',
      SONNET,
      { promptTokens: 5000, completionTokens: 100 },
      providerMetadata({ anthropic: { cacheReadInputTokens: 2000, cacheCreationInputTokens: 1000 } }),
    ),
    { ...CLAUDE, provider: 'anthropic' },
  ],
  [
    'Vercel 4 with counts that are NaN',
    vercel('openai.chat', 'gpt-4o', { promptTokens: { doubleValue: 'NaN' } }),
    { input_tokens: null, total_cost: null },
  ],
  [
    'Vercel 5 on Anthropic',
    vercel(
      'anthropic.messages',
      SONNET,
      { inputTokens: 5000, outputTokens: 100, totalTokens: 5100, cachedInputTokens: 2000 },
      providerMetadata({ anthropic: { usage: ANTHROPIC_USAGE } }),
    ),
    CLAUDE_1H,
  ],
  [
    'Vercel 6.0.0 on Anthropic',
    vercel(
      'anthropic.messages',
      SONNET,
      { promptTokens: 8000, completionTokens: 100 },
      providerMetadata({ anthropic: { usage: ANTHROPIC_USAGE } }),
    ),
    CLAUDE_1H,
  ],
  [
    'Vercel 6 on Anthropic',
    vercel('anthropic.messages', SONNET, {
      inputTokens: 8000,
      outputTokens: 100,
      ...under('inputTokenDetails', { cacheReadTokens: 2000, cacheWriteTokens: 1000 }),
    }),
    CLAUDE,
  ],
  [
    'Vercel 5 on Bedrock',
    vercel(
      'amazon-bedrock',
      ON_BEDROCK,
      { inputTokens: 5000, outputTokens: 100, cachedInputTokens: 2000 },
      providerMetadata({ bedrock: { usage: { cacheWriteInputTokens: 1000 } } }),
    ),
    CLAUDE,
  ],
  [
    'Vercel 5 on Google',
    vercel('google.generative-ai', FLASH, { inputTokens: 1000, outputTokens: 200, reasoningTokens: 100 }),
    GEMINI,
  ],
  [
    'Vercel 6 on Google',
    vercel('google.generative-ai', FLASH, {
      inputTokens: 1000,
      outputTokens: 300,
      'outputTokenDetails.reasoningTokens': 100,
    }),
    GEMINI,
  ],
  [
    'Vercel on OpenAI',
    vercel(
      'openai.chat',
      'gpt-4o',
      { promptTokens: 1000, completionTokens: 100 },
      providerMetadata({ openai: { cachedPromptTokens: 400, reasoningTokens: 40 } }),
    ),
    GPT,
  ],
  [
    'Vercel 7 on Bedrock',
    call('aws.bedrock', ON_BEDROCK, { ...dotted(8000), 'ai.usage.outputTokenDetails.reasoningTokens': 40 }),
    { ...CLAUDE, thinking_tokens: 40 },
    { scope: 'gen_ai' },
  ],

  [
    'Pydantic AI, which repeats its counts',
    call('anthropic', SONNET, {
      ...dotted(8000),
      ...usage({ 'details.cache_read_input_tokens': 2000, 'details.cache_write_tokens': 1000 }),
      'operation.cost': 0.5,
    }),
    { ...CLAUDE, reported_cost: 0.5 },
    { scope: 'pydantic-ai' },
  ],
  [
    'Pydantic AI on Google',
    call('google-gla', FLASH, usage({ input_tokens: 1000, output_tokens: 300, 'details.thoughts_tokens': 100 })),
    GEMINI,
    { scope: 'pydantic-ai' },
  ],

  [
    'Langfuse with flat keys',
    generation('gpt-4o', { input: 600, input_cached_tokens: 400, output: 60, output_reasoning_tokens: 40 }),
    GPT,
  ],
  [
    'Langfuse with flat keys that overlap',
    generation('gpt-4o', { input: 1000, input_cache_read: 400, output: 100, output_reasoning: 40, total: 1100 }),
    GPT,
  ],
  [
    'Langfuse with audio apart',
    generation('gpt-4o', { input: 700, input_audio: 300, output: 100, total: 1100 }),
    UNCACHED_GPT,
  ],
  [
    "Langfuse with OpenAI's shape",
    generation('gpt-4o', {
      prompt_tokens: 1000,
      completion_tokens: 100,
      prompt_tokens_details: { cached_tokens: 400 },
      completion_tokens_details: { reasoning_tokens: 40 },
    }),
    GPT,
  ],
  [
    'Langfuse with writes by lifetime',
    generation(SONNET, {
      input: 5000,
      output: 100,
      input_cache_read: 2000,
      input_cache_creation_5m: 600,
      input_cache_creation_1h: 400,
    }),
    CLAUDE_1H,
  ],
  [
    'Langfuse with a cost',
    generation('gpt-4o', { input: 1000 }, { 'langfuse.observation.cost_details': json({ input: 0.25, output: 0.5 }) }),
    { total_cost: 0.75, cost_source: 'reported' },
  ],
  [
    'Langfuse with a cost of zero',
    generation('gpt-4o', { input: 1000, output: 100 }, { 'langfuse.observation.cost_details': json({ total: 0 }) }),
    { ...UNCACHED_GPT, reported_cost: 0 },
  ],
  [
    "Langfuse's default type on another's call",
    call('anthropic', SONNET, { ...dotted(8000), 'langfuse.observation.type': 'span' }),
    CLAUDE,
  ],

  [
    'LangSmith for Python',
    call(null, 'gpt-4o', {
      'langsmith.span.kind': 'llm',
      'gen_ai.system': 'langchain',
      ...usage({
        input_tokens: 1000,
        output_tokens: 100,
        input_token_details: "{'audio': 0, 'cache_read': 400}",
        output_token_details: "{'reasoning': 40}",
      }),
    }),
    { ...GPT, provider: 'openai' },
  ],
  [
    'LangSmith for JavaScript',
    call(null, SONNET, {
      'langsmith.span.kind': 'llm',
      'langsmith.usage_metadata': json({
        input_tokens: 8000,
        output_tokens: 100,
        input_token_details: { cache_read: 2000, ephemeral_5m_input_tokens: 600, ephemeral_1h_input_tokens: 400 },
      }),
    }),
    CLAUDE_1H,
  ],

  [
    'MLflow',
    mlflow(8000, { 'llm.provider': '"anthropic"', 'llm.cost': json({ total_cost: 0.5 }) }),
    { ...CLAUDE, provider: 'anthropic', model: SONNET, reported_cost: 0.5 },
  ],
  ['MLflow when it left the cache out', mlflow(5000, { spanOutputs: ANTHROPIC_REPLY }), CLAUDE_1H],
  ['MLflow since it adds the cache in', mlflow(8000, { spanOutputs: ANTHROPIC_REPLY }), CLAUDE_1H],

  [
    'LiteLLM 1',
    {
      'llm.request.type': 'acompletion',
      'gen_ai.request.model': SONNET,
      ...usage({ input_tokens: 8000 }),
      'gen_ai.cost.total_cost': 0.01,
      'gen_ai.response.finish_reasons': '["stop"]',
    },
    { total_cost: 0.01, cost_source: 'reported', finish_reason: 'stop' },
    { name: 'Received Proxy Server Request' },
  ],
  [
    'LiteLLM 2',
    call('anthropic', SONNET, { ...usage({ input_tokens: 8000 }), 'litellm.cost.total': 0.01 }),
    { total_cost: 0.01, cost_source: 'reported' },
  ],
  [
    'LiteLLM without a cost',
    call('openai', 'gpt-4o', {
      ...usage({ input_tokens: 1000, output_tokens: 100 }),
      'litellm.cost.total': 0,
      'metadata.usage_object':
        "{'completion_tokens_details': Wrapper(reasoning_tokens=40), 'prompt_tokens_details': {'cached_tokens': 400}}",
    }),
    GPT,
  ],

  [
    'an older ADK',
    adk({
      input_tokens: 1000,
      output_tokens: 200,
      'experimental.reasoning_tokens': 100,
      'experimental.reasoning_tokens_limit': 9000,
    }),
    { ...GEMINI, provider: 'gcp.gemini' },
    ADK,
  ],
  ['a newer ADK', adk({ input_tokens: 1000, output_tokens: 300, 'reasoning.output_tokens': 100 }), GEMINI, ADK],
  // 600 × $0.30 + 400 × $0.03 + 300 × $2.50
  [
    'ADK with the cache only in the response',
    adk(
      { input_tokens: 1000, output_tokens: 200 },
      {
        'gcp.vertex.agent.llm_response': json({
          usage_metadata: {
            prompt_token_count: 1000,
            candidates_token_count: 200,
            thoughts_token_count: 100,
            cached_content_token_count: 400,
            total_token_count: 1300,
          },
        }),
      },
    ),
    { ...GEMINI, cache_read_tokens: 400, total_cost: 0.000942 },
    ADK,
  ],

  [
    'Strands on Bedrock',
    call('strands-agents', ON_BEDROCK, strandsCounts),
    { ...CLAUDE, provider: 'aws.bedrock' },
    STRANDS,
  ],
  [
    'Strands on LiteLLM',
    call('strands-agents', `anthropic/${SONNET}`, { ...strandsCounts, ...usage({ input_tokens: 8000 }) }),
    CLAUDE,
    STRANDS,
  ],

  [
    'Spring AI on Anthropic',
    call('anthropic', SONNET, asStrings({ ...dotted(5000), ...usage({ total_tokens: 5100 }) })),
    CLAUDE,
  ],
  [
    'Spring AI on Google',
    call('google_genai', FLASH, asStrings(usage({ input_tokens: 1000, output_tokens: 200, total_tokens: 1300 }))),
    GEMINI,
  ],

  [
    'Claude Code',
    { model: SONNET, input_tokens: 5000, output_tokens: 100, cache_read_tokens: 2000, cache_creation_tokens: 1000 },
    { ...CLAUDE, provider: 'anthropic' },
    { name: 'claude_code.llm_request' },
  ],

  [
    'Codex in a span event',
    {},
    GPT,
    {
      events: [
        event('event', {
          'event.name': 'codex.sse_event',
          'event.kind': 'response.completed',
          model: 'gpt-4o',
          input_token_count: '1000',
          output_token_count: '100',
          cached_token_count: 400,
          reasoning_token_count: 40,
          tool_token_count: '1100',
        }),
      ],
    },
  ],
  [
    'Codex without a model',
    { ...usage({ input_tokens: 1000, output_tokens: 100 }), 'codex.usage.reasoning_output_tokens': 40 },
    { input_tokens: 1000, thinking_tokens: 40, total_cost: null },
  ],

  // 1000 × $0.30 + 200 × $2.50
  [
    'Gemini CLI',
    {
      'gen_ai.operation.name': 'llm_call',
      'gen_ai.request.model': FLASH,
      ...usage({ input_tokens: 1000, output_tokens: 200 }),
    },
    { total_cost: 0.0008 },
    { scope: 'gemini-cli' },
  ],

  [
    'GoClaw',
    {
      'goclaw.span_type': 'llm_call',
      'gen_ai.system': 'openai',
      'gen_ai.request.model': 'gpt-4o',
      ...usage({ input_tokens: 1000, output_tokens: 100 }),
      'gen_ai.response.finish_reason': 'stop',
      'goclaw.llm.cost_usd': 0.5,
    },
    { ...UNCACHED_GPT, finish_reason: 'stop', reported_cost: 0.5 },
  ],
];
