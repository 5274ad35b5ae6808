// Calls whose bill depends on more than their token counts, as emitters spell them.
import { call, event, json, under, usage } from './one-span.js';

const COUNTS = usage({ input_tokens: 1000, output_tokens: 100 });
const SONNET = 'claude-sonnet-4-6';

const plain = (provider, model, more) => call(provider, model, { ...COUNTS, ...more });
const inference = (model, reply, more = {}) => ({
  'openinference.span.kind': 'LLM',
  'llm.model_name': model,
  ...under('llm.token_count', { prompt: 1000, completion: 100 }),
  'output.value': typeof reply === 'string' ? reply : json(reply),
  ...more,
});
const claude = (more) => ({ type: 'message', usage: { input_tokens: 1000, output_tokens: 100, ...more } });
const vercel = (provider, model, metadata) => ({
  'ai.operationId': 'ai.generateText.doGenerate',
  'ai.model.provider': provider,
  'ai.model.id': model,
  ...under('ai.usage', { inputTokens: 1000, outputTokens: 100, 'inputTokenDetails.noCacheTokens': 1000 }),
  'ai.response.providerMetadata': json(metadata),
});
const langfuse = (model, details, more = {}) => ({
  ...under('langfuse.observation', { type: 'generation', 'model.name': model, usage_details: json(details), ...more }),
});
const scope = (name) => ({ scope: { name } });
const tier = (service_tier, total_cost, more = {}) => ({ service_tier, total_cost, ...more });
const doubt = (...cost_caveats) => ({ cost_caveats });
const search = (type = 'search') => ({ type: 'web_search_call', status: 'completed', action: { type } });

// gpt-5 is $1.25, $0.125 and $10, so the plain call costs $0.00225. Sonnet is $3, $0.30 and $15: $0.0045.
const TIERS = [
  [
    'a tier under a name of its own',
    plain('openai', 'gpt-5', { 'llm.service_tier': 'priority', 'gen_ai.response.serviceTier': 'flex' }),
    tier('flex', 0.001125),
  ],
  [
    "a tier in Logfire's request",
    plain('openai', 'gpt-5', { request_data: json({ model: 'gpt-5', service_tier: 'flex' }) }),
    tier('flex', 0.001125),
    scope('logfire.openai'),
  ],
  [
    'a served tier',
    plain('openai', 'gpt-5', { 'gen_ai.openai.response.service_tier': 'flex' }),
    tier('flex', 0.001125),
  ],
  [
    'a tier that was asked for and not served',
    inference(
      'gpt-5',
      { object: 'chat.completion', service_tier: 'default' },
      { 'llm.invocation_parameters': json({ service_tier: 'priority' }) },
    ),
    tier('default', 0.00225),
  ],
  [
    'priority that was only asked for',
    plain('openai', 'gpt-5', { 'openai.request.service_tier': 'priority' }),
    tier('priority', 0.0045, doubt('requested_tier')),
  ],
  [
    'a tier left to the provider',
    plain('openai', 'gpt-5', { 'openai.request.service_tier': 'auto' }),
    tier(null, 0.00225),
  ],
  ["a tier in the model's own answer", inference('gpt-5', { service_tier: 'flex', tokens: 1 }), tier(null, 0.00225)],
  ["Anthropic's batch", inference(SONNET, claude({ service_tier: 'batch' })), tier('batch', 0.00225)],
  [
    "the AI SDK's tier",
    vercel('openai.responses', 'gpt-5', { openai: { serviceTier: 'flex' } }),
    tier('flex', 0.001125),
  ],
  [
    "Vertex's kind of traffic",
    vercel('google.vertex.chat', 'gemini-2.5-pro', {
      vertex: { usageMetadata: { promptTokenCount: 1000, candidatesTokenCount: 100, trafficType: 'ON_DEMAND_FLEX' } },
    }),
    tier('flex', 0.00225, { provider: 'gcp.vertex_ai', ...doubt('unknown_tier') }),
  ],
  [
    "Langfuse's keys under a tier",
    langfuse('gpt-5', {
      input: 0,
      output: 0,
      total: 1100,
      input_flex: 200,
      input_flex_cache_read: 800,
      output_flex: 60,
      output_flex_reasoning: 40,
    }),
    tier('flex', 0.000675, { input_tokens: 1000, output_tokens: 100, thinking_tokens: 40, provider: 'openai' }),
  ],
  [
    'the same keys beside whole counts',
    langfuse('gpt-5', {
      input: 1000,
      output: 100,
      total: 1100,
      input_priority: 200,
      input_priority_cache_read: 800,
      output_priority: 100,
    }),
    tier('priority', 0.0027, { input_tokens: 1000, output_tokens: 100 }),
  ],
  [
    "LangSmith's keys under a tier",
    plain('openai', 'gpt-5', {
      'langsmith.span.kind': 'llm',
      'gen_ai.usage.input_token_details': "{'flex_cache_read': 800, 'flex': 200}",
    }),
    tier('flex', 0.000675),
  ],
];

const UNITS = [
  // A minute at $0.36 an hour.
  ...[
    ['pipecat', 'stt', 'metrics.audio_seconds'],
    ['openlit.instrumentation.openai', 'speech_to_text', 'gen_ai.response.audio.duration'],
  ].map(([name, operation, key]) => [
    `a transcript by ${name}`,
    call('openai', 'whisper-1', { 'gen_ai.operation.name': operation, [key]: 60 }),
    { span_type: 'other', total_cost: 0.006 },
    scope(name),
  ]),
  [
    "LiveKit's voice that is billed by its tokens",
    {
      'gen_ai.request.model': 'gpt-4o-mini-tts',
      'lk.tts_metrics': json({ characters_count: 400, input_tokens: 100, output_tokens: 1000 }),
    },
    { span_type: 'other', total_cost: 0.01206 }, // 100 × $0.60 + 1000 × $12
    { name: 'tts_request' },
  ],
  [
    'searches in the reply',
    inference(SONNET, claude({ server_tool_use: { web_search_requests: 2, web_fetch_requests: 3 } })),
    {
      units: { web_searches: 2 },
      total_cost: 0.0245,
      cost_breakdown: { web_searches: { quantity: 2, rate: 0.01, cost: 0.02 } },
    },
  ],
  [
    "OpenAI's own tools",
    inference('gpt-5', { object: 'response', output: [search(), search('open_page'), { type: 'file_search_call' }] }),
    { units: { web_searches: 1, storage_searches: 1 }, total_cost: 0.01475 },
  ],
  [
    'a prompt that Gemini 2.5 grounded',
    vercel('google.generative-ai', 'gemini-2.5-pro', {
      google: { groundingMetadata: { webSearchQueries: ['a', 'b'] } },
    }),
    { units: { web_searches: 1 }, total_cost: 0.03725, ...doubt('unconfirmed_rate') },
  ],
  ...[
    ['audio.input_tokens', 'audio.output_tokens'],
    ['input_audio_tokens', 'output_audio_tokens'],
    ['audio_input_tokens', 'audio_output_tokens'],
    ['details.audio_prompt_tokens', 'details.audio_candidates_tokens'],
  ].map(([input, output]) => [
    `audio as ${input}`,
    plain('openai', 'gpt-realtime', usage({ [input]: 600, [output]: 80 })),
    { total_cost: 0.02624 }, // 400 × $4 + 600 × $32 + 20 × $16 + 80 × $64
  ]),
  [
    "cached audio in LiveKit's metrics",
    plain('api.openai.com', 'gpt-realtime', {
      'lk.realtime_model_metrics': json({
        ...{ input_tokens: 1000, output_tokens: 100, output_token_details: { audio_tokens: 100 } },
        input_token_details: { audio_tokens: 600, cached_tokens: 500, cached_tokens_details: { audio_tokens: 200 } },
      }),
    }),
    { provider: 'openai', total_cost: 0.0198 }, // 100 × $4 + 400 × $32 + 500 × $0.40 + 100 × $64
  ],
  [
    "Gemini's modalities, and what its tools read",
    inference('gemini-2.5-flash', {
      usage_metadata: {
        ...{ prompt_token_count: 1000, candidates_token_count: 100, thoughts_token_count: 50 },
        ...{ tool_use_prompt_token_count: 2000, prompt_tokens_details: [{ modality: 'AUDIO', token_count: 600 }] },
      },
    }),
    { input_tokens: 3000, output_tokens: 150, total_cost: 0.001695 }, // 2400 × $0.30 + 600 × $1 + 150 × $2.50
  ],
  [
    'seconds of speech',
    { ...call('openai', 'whisper-1', usage({ input_audio_seconds: 90.5 })), 'gen_ai.operation.name': 'transcription' },
    { units: { input_audio_seconds: 90.5 }, total_cost: 0.00905 },
  ],
  [
    "Perplexity's further counts",
    inference('sonar-deep-research', {
      usage: {
        prompt_tokens: 1000,
        completion_tokens: 100,
        citation_tokens: 500,
        reasoning_tokens: 2000,
        num_search_queries: 4,
      },
    }),
    { output_tokens: 2600, total_cost: 0.0298 }, // 1000 × $2 + 100 × $8 + 500 × $2 + 2000 × $3, and 2¢
  ],
];

const BEYOND_THE_COUNTS = [
  [
    'a compaction',
    plain('anthropic', SONNET, under('anthropic.usage.compaction', { input_tokens: 9000, output_tokens: 900 })),
    { input_tokens: 10_000, total_cost: 0.045 },
  ],
  [
    'a compaction and an advisor in the reply',
    inference(
      SONNET,
      claude({
        iterations: [
          { type: 'compaction', input_tokens: 9000, output_tokens: 900 },
          { type: 'advisor_message', model: 'claude-opus-4-8', input_tokens: 1000, output_tokens: 100 },
          { type: 'message', input_tokens: 1000, output_tokens: 100 },
        ],
      }),
    ),
    { input_tokens: 11_000, output_tokens: 1100, total_cost: 0.0525 },
  ],
  [
    'fast mode in the US',
    inference('claude-opus-4-8', claude({ speed: 'fast', inference_geo: 'us' })),
    { total_cost: 0.0165 },
  ],
  [
    "Claude Code's fast mode",
    { 'span.type': 'llm_request', model: 'claude-opus-4-8', input_tokens: 1000, output_tokens: 100, speed: 'fast' },
    { total_cost: 0.015 },
    { name: 'claude_code.llm_request' },
  ],
  [
    'a reply as Python prints it',
    inference('gpt-5', {
      raw: "ChatCompletion(choices=[Choice(content='usage=(1)')], service_tier='flex', usage=CompletionUsage(completion_tokens=100, prompt_tokens=1000, prompt_tokens_details=Details(audio_tokens=None, cached_tokens=800)))",
    }),
    tier('flex', 0.000675),
  ],
  [
    "Haystack's reply",
    {
      'haystack.agent.step.llm.output': json({
        replies: [{ meta: { model: 'gpt-5', usage: { prompt_tokens: 1000, completion_tokens: 100 } } }],
      }),
    },
    { span_type: 'llm_call', total_cost: 0.00225 },
    { name: 'haystack.agent.step.llm' },
  ],
  [
    "a crew's printed usage",
    {
      'gen_ai.operation.name': 'invoke_agent',
      'crewai.crew.agents': json([{ llm: 'gpt-5' }]),
      'crewai.crew.usage_metrics': "{'cached_prompt_tokens': 800, 'prompt_tokens': 1000, 'completion_tokens': 100}",
    },
    { total_cost: 0.00135 },
  ],
  [
    "another call's usage in the answer",
    inference('gpt-5', { usage: { prompt_tokens: 7000, completion_tokens: 700, cost: 9 } }),
    { total_cost: 0.00225 },
  ],
  ...['pipecat', 'opentelemetry.instrumentation.botocore.bedrock-runtime'].map((name) => [
    `the cache beside the input of ${name}`,
    plain('aws.bedrock', `global.anthropic.${SONNET}`, usage({ 'cache_read.input_tokens': 800 })),
    { input_tokens: 1800, total_cost: 0.00474 },
    scope(name),
  ]),
  [
    'the cache within the input of a newer Strands',
    plain('strands-agents', `global.anthropic.${SONNET}`, usage({ cache_read_input_tokens: 800, total_tokens: 1100 })),
    { input_tokens: 1000, total_cost: 0.00234 },
  ],
];

const charged = (provider, total_cost) => ({ provider, total_cost, cost_source: 'reported' });
const BILLERS = [
  [
    "OpenRouter's Broadcast",
    plain('openai', 'openai/gpt-5', usage({ total_cost: 0.003 })),
    charged('openrouter', 0.003),
    scope('openrouter'),
  ],
  [
    "OpenRouter's reply, with the user's own key",
    inference('openai/gpt-5', {
      usage: {
        prompt_tokens: 1000,
        completion_tokens: 100,
        cost: 0.0001,
        is_byok: true,
        cost_details: { upstream_inference_cost: 0.002 },
      },
    }),
    charged('openrouter', 0.0021),
  ],
  ["Vercel's gateway", vercel('gateway', 'openai/gpt-5', { gateway: { cost: '0.0031' } }), charged('vercel', 0.0031)],
  ...[
    ['openai.responses', 'gpt-5', {}, 'openai'],
    ['', 'gpt-5', {}, 'openai'],
    ['openai', 'gpt-5', { 'server.address': 'llm.example.com' }, 'openai'],
    ['openai', 'gpt-5', { 'gen_ai.openai.api_base': 'https://acme.openai.azure.com/openai/' }, 'azure'],
    ['openai', 'openai/gpt-oss-120b', { 'server.address': 'api.groq.com' }, 'groq'],
    ['openai', 'gemini-2.5-pro', {}, 'gcp.gemini'],
    ['google_genai', 'gemini-2.5-pro', { 'server.address': 'europe-west1-aiplatform.googleapis.com' }, 'gcp.vertex_ai'],
    ['anthropic', `us.anthropic.${SONNET}`, {}, 'aws.bedrock'],
    ['aws.sagemaker', 'house', {}, 'aws.sagemaker'],
    ['Acme', 'gpt-5', {}, 'acme'],
    ['openai', 'gpt-5', { 'gen_ai.request.base_url': 'https://acme.openai.azure.com/openai/' }, 'azure'],
    ['', 'azure:gpt-5', {}, 'azure'],
    ['', 'mistral:7b', {}, null],
  ].map(([named, model, more, provider]) => [
    `${named} ${model} ${json(more)}`,
    plain(named, model, more),
    { provider },
  ]),
];

const LONG = usage({ input_tokens: 2000 });
const GUESSES = [
  [
    'OpenInference on LlamaIndex and Gemini',
    inference('gemini-2.5-flash', 'Done.', { 'llm.token_count.prompt': 4000 }),
    doubt('no_cache_counts'),
    scope('openinference.instrumentation.llama_index'),
  ],
  [
    'OpenLLMetry for Node',
    plain('openai', 'gpt-5', LONG),
    doubt('no_cache_counts'),
    scope('@traceloop/instrumentation-openai'),
  ],
  ['a prompt too short to cache', plain('openai', 'gpt-5'), doubt(), scope('@traceloop/instrumentation-openai')],
  [
    "OpenLLMetry's stream from Anthropic",
    plain('anthropic', SONNET, { 'gen_ai.is_streaming': true, ...usage({ 'cache_creation.input_tokens': 500 }) }),
    doubt('no_cache_lifetime', 'inexact_output'),
    scope('opentelemetry.instrumentation.anthropic'),
  ],
  ['a sampled trace', plain('openai', 'gpt-5'), doubt('sampled'), { traceState: 'acme=1,ot=rv:5;th:c' }],
  ['a trace that is always kept', plain('openai', 'gpt-5'), doubt(), { traceState: 'ot=th:0' }],
  ['a regional host', plain('openai', 'gpt-5.4', { 'server.address': 'eu.api.openai.com' }), doubt('unknown_region')],
  ['Gemini CLI', plain('', 'gemini-2.5-pro'), doubt('no_cache_counts', 'no_thinking_count'), scope('gemini-cli')],
  ['GoClaw', plain('openai', 'gpt-5', { 'goclaw.span_type': 'llm_call' }), doubt('no_cache_counts')],
  ['Semantic Kernel', plain('openai', 'gpt-5'), doubt('no_cache_counts'), scope('semantic_kernel.utils.telemetry')],
  [
    'Semantic Kernel for .NET',
    plain('openai', 'gpt-5'),
    doubt('no_cache_counts'),
    scope('Microsoft.SemanticKernel.Diagnostics'),
  ],
  ['Quarkus', plain('open_ai', 'gpt-5', LONG), doubt('no_cache_counts'), scope('io.quarkus.opentelemetry')],
  [
    'Agno on Gemini',
    plain('', 'gemini-2.5-pro'),
    doubt('no_thinking_count'),
    scope('openinference.instrumentation.agno'),
  ],
  [
    'Spring AI 1',
    plain('openai', 'gpt-5'),
    doubt('no_cache_counts', 'cumulative_usage'),
    scope('org.springframework.boot'),
  ],
  [
    "Claude Code's cache writes",
    { model: SONNET, input_tokens: 10, output_tokens: 100, cache_creation_tokens: 900 },
    doubt('no_cache_lifetime'),
    { name: 'claude_code.llm_request' },
  ],
  [
    'LangSmith on Anthropic, without the reply',
    plain('anthropic', SONNET, {
      'langsmith.span.kind': 'llm',
      'gen_ai.usage.input_token_details': "{'cache_read': 800}",
    }),
    doubt('ambiguous_input'),
  ],
];

const replied = (provider, asked, model) => plain(provider, asked, { 'gen_ai.response.model': model });
const SONNET_4_5 = 'claude-sonnet-4-5-20250929';

const NAMES_AND_KINDS = [
  ...Object.entries({
    'azure.ai.foundry': 'azure',
    'azure.ai.agents': 'azure',
    amazon_bedrock_converse: 'aws.bedrock',
    MICROSOFT_FOUNDRY: 'azure',
    GOOGLE_VERTEX_AI_ANTHROPIC: 'gcp.vertex_ai',
    OTHER: 'anthropic',
    google_anthropic_vertex: 'gcp.vertex_ai',
    'langgenius/vertex_ai/vertex_ai': 'gcp.vertex_ai',
    ChatBedrockConverse: 'aws.bedrock',
    'anthropic-chat': 'anthropic',
    autogen: 'anthropic',
  }).map(([spelling, provider]) => [spelling, plain(spelling, SONNET), { provider }]),
  [
    "Anthropic's client on Bedrock, in a region",
    replied('anthropic', `us.anthropic.${SONNET_4_5}-v1:0`, SONNET_4_5),
    { provider: 'aws.bedrock', total_cost: 0.00495 },
  ],
  [
    "Bedrock's global profile, which the reply does not name",
    replied('aws.bedrock', `global.anthropic.${SONNET_4_5}-v1:0`, SONNET_4_5),
    { total_cost: 0.0045 },
  ],
  ['a route in the request alone', replied('openai', 'azure/gpt-4o', 'gpt-4o-2024-08-06'), { provider: 'azure' }],
  ['a fallback to another biller', replied('openai', 'azure/gpt-4o', SONNET), { provider: 'anthropic' }],
  ["OpenRouter's charge", plain('openrouter', 'openai/gpt-4o', usage({ cost: 0.004 })), { total_cost: 0.004 }],
  [
    "OpenLIT's estimate for OpenRouter",
    plain('openrouter', 'openai/gpt-4o', usage({ cost: 0.004 })),
    { total_cost: 0.0035 },
    scope('openlit.instrumentation.openai'),
  ],
  [
    'an image without its count',
    plain('openai', 'gpt-image-1.5'),
    { total_cost: 0.0082, ...doubt('no_modality_counts') }, // 1000 × $5 + 100 × $32
  ],
  ['speech without its count', plain('openai', 'gpt-realtime'), doubt('no_modality_counts')],
  [
    "an agent's sum past the start of the long context",
    call('gcp.gemini', 'gemini-2.5-pro', {
      'gen_ai.operation.name': 'invoke_agent',
      ...usage({ input_tokens: 400_000 }),
    }),
    { total_cost: 0.5, ...doubt('unknown_call_size') }, // at $1.25, not $2.50
  ],
  [
    'an embedding that is recorded as a generation',
    langfuse('text-embedding-3-small', { input: 1000 }),
    { span_type: 'embedding', total_cost: 0.00002 },
  ],
  [
    "a reply from LangChain's cache",
    inference('gpt-4o', {
      generations: [
        [{ message: { kwargs: { usage_metadata: { input_tokens: 1000, output_tokens: 100, total_cost: 0 } } } }],
      ],
    }),
    { total_cost: 0, uncounted_reason: 'unbilled' },
  ],
  [
    "a call beside an application's own quotas and tiers",
    plain('openai', 'gpt-4o', {
      'quota.usage.cached_tokens': 500,
      'session.usage.reasoning_tokens': 5000,
      service_tier: 'gold',
    }),
    { total_cost: 0.0035, service_tier: null },
  ],
  [
    "Semantic Kernel's older names",
    call('openai', 'gpt-4o', under('gen_ai.response', { prompt_tokens: 1000, completion_tokens: 100 })),
    { total_cost: 0.0035 },
  ],
  [
    'a model under a name of its own',
    { 'llm.model': 'gpt-4o', ...under('llm.usage', { prompt_tokens: 1000, completion_tokens: 100 }) },
    { total_cost: 0.0035 },
  ],
  ...[
    ['llm.model', 'llm.vendor', 'llm.prompt_tokens', 'llm.completion_tokens'],
    ['llm.model', 'llm.provider', 'llm.tokens.input', 'llm.tokens.output'],
    ['ai.model_id', 'ai.provider', 'usage.input_tokens', 'usage.output_tokens'],
  ].map(([model, provider, input, output]) => [
    `a call with ${input}`,
    { [model]: 'gpt-4o', [provider]: 'azure', [input]: 1000, [output]: 100, 'llm.max_tokens': 500 },
    { provider: 'azure', total_cost: 0.0035 },
  ]),
  // 1000 × $0.30 + 150 × $2.50
  ...[
    ["Gemini's own names", usage({ prompt_token_count: 1000, candidates_token_count: 100, total_token_count: 1150 })],
    ['AG2 on Gemini', { 'ag2.span.type': 'llm', ...COUNTS, ...usage({ thinking_tokens: 50 }) }],
  ].map(([name, counts]) => [name, call('google', 'gemini-2.5-flash', counts), { total_cost: 0.000675 }]),
  [
    "Braintrust's metrics",
    under('braintrust', {
      metadata: json({ provider: 'openai', model: 'gpt-5', service_tier: 'flex' }),
      metrics: json({ prompt_tokens: 1000, prompt_cached_tokens: 800, completion_tokens: 100, tokens: 1100 }),
    }),
    tier('flex', 0.000675, { span_type: 'llm_call' }),
  ],
  [
    "Bifrost's choice of a key",
    { 'gen_ai.request.model': 'gpt-4o' },
    { span_type: 'other' },
    { name: 'key.selection' },
  ],
  ...[
    { 'gen_ai.span.kind': 'TOOL', 'tool.name': 'find' },
    { 'lmnr.span.type': 'TOOL' },
    { 'agentops.span.kind': 'tool' },
    { 'mcp.tool.name': 'find' },
  ].map((kind) => [json(kind), kind, { span_type: 'tool_call', tool_name: 'find' }, { name: 'find' }]),
  [
    "VoltAgent's run",
    {
      'agent.state': 'completed',
      'ai.model.name': 'gpt-4o',
      ...under('usage', { prompt_tokens: 1000, completion_tokens: 100, cached_tokens: 600 }),
    },
    { total_cost: 0.00275 },
    scope('@voltagent/core'),
  ],
  // 500 cache reads at $0.30 are on top.
  [
    'Strands for TypeScript on Anthropic',
    plain('shop', SONNET, {
      'gen_ai.event.start_time': 'now',
      ...usage({ 'cache_read.input_tokens': 500, total_tokens: 1100 }),
    }),
    { provider: 'anthropic', total_cost: 0.00465 },
    scope('shop'),
  ],
  [
    'AG2 on Anthropic',
    plain('anthropic', SONNET, { 'ag2.span.type': 'llm', ...usage({ cache_read_input_tokens: 500 }) }),
    { total_cost: 0.00465 },
  ],
  [
    "LlamaIndex's events",
    {},
    { span_type: 'llm_call', total_cost: 0.00465 },
    {
      ...scope('llamaindex.opentelemetry.tracer'),
      events: [
        event('LLMChatStartEvent', { 'model_dict.model': SONNET }),
        event(
          'LLMChatEndEvent',
          under('response.raw.usage', { input_tokens: 1000, output_tokens: 100, cache_read_input_tokens: 500 }),
        ),
      ],
    },
  ],
  [
    "Monocle's entities",
    { 'span.type': 'inference', 'entity.1.type': 'inference.anthropic', 'entity.2.name': SONNET },
    { total_cost: 0.00465 },
    {
      ...scope('monocle_apptrace'),
      events: [event('metadata', { prompt_tokens: 1000, completion_tokens: 100, cache_read_input_tokens: 500 })],
    },
  ],
  [
    'TanStack AI on Anthropic',
    plain('anthropic', SONNET, { 'tanstack.ai.iteration': 0, ...usage({ 'cache_read.input_tokens': 500 }) }),
    { total_cost: 0.00465 },
  ],
];

// 100 × $3 + 600 × $3.75 + 300 × $6 + 100 × $15
const WRITES_BY_LIFETIME = [
  ...[
    'gen_ai.usage.cache_creation.ephemeral_#_input_tokens',
    'anthropic.usage.cache_creation.ephemeral_#_input_tokens',
    'gen_ai.usage.prompt_token_details.cached_write_tokens_#',
  ].map((key) => [key, plain('anthropic', SONNET, { [key.replace('#', '5m')]: 600, [key.replace('#', '1h')]: 300 })]),
  [
    "Braintrust's names",
    plain('anthropic', SONNET, {
      'braintrust.metrics': json({ prompt_cache_creation_5m_tokens: 600, prompt_cache_creation_1h_tokens: 300 }),
    }),
  ],
].map(([name, attributes]) => [
  `cache writes as ${name}`,
  attributes,
  { cache_creation_tokens: 900, total_cost: 0.00585 },
]);

const logfire = (more) =>
  plain('openai', 'gpt-5', usage({ raw: json({ prompt_tokens: 1000, completion_tokens: 100, ...more }) }));
const drained = (more) => plain('openai', 'openai/gpt-5', under('vercel.ai_gateway', more));
const cloudflare = (provider, model, more) => plain('', model, { 'gen_ai.model.provider': provider, ...more });

const GATEWAYS_AND_FRAMEWORKS = [
  ["Logfire's raw usage", logfire({ prompt_tokens_details: { cached_tokens: 800 } }), { total_cost: 0.00135 }],
  ["the charge of Logfire's gateway", logfire({ logfire_ai_gateway: { cost: '0.003' } }), charged('openai', 0.003)],
  ["the cache of Logfire's gateway", logfire({ logfire_ai_gateway: { cost: '0' } }), { uncounted_reason: 'unbilled' }],
  [
    "the trace of Vercel's gateway",
    drained({ 'credential.type': 'system', 'cost.total': '0.003' }),
    charged('vercel', 0.003),
  ],
  [
    "the same with the user's own key",
    drained({ 'credential.type': 'byok', 'cost.total': '0', 'cost.market': '0.002', service_tier: 'flex' }),
    tier('flex', 0.001125, { provider: 'openai' }),
  ],
  [
    "an attempt of Vercel's gateway",
    { 'gen_ai.request.model': 'openai/gpt-5', 'vercel.ai_gateway.attempt.number': 1 },
    { span_type: 'other' },
  ],
  ["Cloudflare's name for Vertex", cloudflare('google-vertex-ai', 'gemini-2.5-pro'), { provider: 'gcp.vertex_ai' }],
  [
    "the reply at Cloudflare's gateway",
    cloudflare('anthropic', SONNET, {
      'gen_ai.completion_json': json(claude({ cache_read_input_tokens: 500 })),
    }),
    { total_cost: 0.00465 },
  ],
  [
    "OpenAI's own tools, as OpenLIT lists them",
    plain('openai', 'gpt-5', { 'openai.response.built_in_tools': 'web_search, file_search, web_search' }),
    { units: { web_searches: 2, storage_searches: 1 }, total_cost: 0.02475 },
    scope('openlit.instrumentation.openai'),
  ],
  [
    "OpenLIT's fine-tuning job",
    call('openai', 'gpt-4o', { 'gen_ai.operation.name': 'fine_tuning' }),
    { span_type: 'other' },
    scope('openlit.instrumentation.openai'),
  ],
  [
    'OpenLIT on Vertex',
    plain('vertex_ai', 'gemini-2.5-pro'),
    doubt('no_thinking_count'),
    scope('openlit.instrumentation.vertexai'),
  ],
  [
    "Vertex's client, named as Google",
    plain('Google', 'gemini-2.5-pro'),
    { provider: 'gcp.vertex_ai' },
    scope('opentelemetry.instrumentation.vertexai'),
  ],
  ...Object.entries({ VertexAI: 'gcp.vertex_ai', AzureFoundry: 'azure' }).map(([name, provider]) => [
    `Agno's Claude on ${name}`,
    inference(SONNET, 'Done.', { 'llm.provider': name, 'llm.token_count.prompt_details.cache_read': 500 }),
    { provider, input_tokens: 1500 },
    scope('openinference.instrumentation.agno'),
  ]),
  [
    "OpenRouter's charge through Agno",
    inference('openai/gpt-4o', 'Done.', { 'llm.provider': 'OpenRouter', 'llm.cost.total': 0.004 }),
    charged('openrouter', 0.004),
  ],
  [
    "MLflow's one-hour writes",
    plain('aws.bedrock', `global.anthropic.${SONNET}`, {
      'mlflow.chat.tokenUsage': json({ cache_creation_input_tokens: 900, cache_creation_input_tokens_above_1hr: 300 }),
    }),
    { total_cost: 0.00585 },
  ],
  [
    "MLflow's copy of the tier asked for",
    plain('openai', 'gpt-5', { 'mlflow.spanType': '"CHAT_MODEL"', service_tier: '"flex"' }),
    tier('flex', 0.001125),
  ],
  [
    "Haystack's embedder",
    under('haystack.component', {
      type: 'OpenAITextEmbedder',
      output: json({ meta: { model: 'text-embedding-3-small', usage: { prompt_tokens: 1000 } } }),
    }),
    { span_type: 'embedding', total_cost: 0.00002 },
  ],
  [
    "Haystack's tool",
    { 'haystack.tool.name': 'find' },
    { span_type: 'tool_call', tool_name: 'find' },
    { name: 'haystack.agent.step.tool' },
  ],
  [
    "vLLM's request",
    { ...COUNTS, 'gen_ai.latency.time_in_queue': 0.01 },
    { span_type: 'llm_call', total_cost: null },
    { name: 'llm_request' },
  ],
];

/** The catalogue has tiers from October 2026. */
export const BILLS = [
  ...WRITES_BY_LIFETIME,
  ...GATEWAYS_AND_FRAMEWORKS,
  ...TIERS,
  ...UNITS,
  ...BEYOND_THE_COUNTS,
  ...BILLERS,
  ...GUESSES,
  ...NAMES_AND_KINDS,
].map(([name, attributes, expected, fields]) => [
  name,
  attributes,
  { cost_caveats: [], ...expected },
  { at: '2026-11-10T12:00:00Z', ...fields },
]);
