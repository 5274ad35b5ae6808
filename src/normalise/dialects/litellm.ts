import type { SpanType } from '../../model/span.js';
import type { Dialect, Source } from '../dialect.js';
import { inDict, inJson, under } from '../sources.js';

const metadata = (...names: string[]) => under('metadata', ...names);
const sentByProvider = (...path: string[]) => inDict('metadata.usage_object', ...path);

/** Each call type also comes with an `a` before it, for async. */
const CALL_TYPES: [RegExp, SpanType][] = [
  [/^a?embedding/, 'embedding'],
  [/^(a?(text_)?completion|a?responses|anthropic_messages|a?generate_content(_stream)?)$/, 'llm_call'],
  [/^call_mcp_tool$/, 'tool_call'],
];

const callType: Source = (view) => {
  const type = view.text('llm.request.type') ?? view.text('gen_ai.operation.name') ?? '';
  // The proxy copies the model onto every span of a request, those of its database too.
  if (!type && view.span.name !== 'litellm_request' && view.get('gen_ai.usage.input_tokens') === undefined) {
    return view.get('gen_ai.system') === undefined ? 'other' : undefined;
  }
  return CALL_TYPES.find(([pattern]) => pattern.test(type))?.[1];
};

export const liteLlm: Dialect = {
  name: 'litellm',
  markers: ['litellm.*', 'hidden_params', 'gen_ai.cost.*'],
  origin: (scope) => scope.name === 'litellm',
  wornBy: (span) => span.name === 'litellm_request' || span.name === 'Received Proxy Server Request',
  spanType: [callType],
  provider: [
    'gen_ai.provider.name',
    'gen_ai.system',
    (view) => /^([^/]+)\//.exec(view.text('litellm.provider.model') ?? '')?.[1],
  ],
  userId: [
    'litellm.end_user.id',
    'user.id',
    ...metadata('user_api_key_end_user_id'),
    'llm.user',
    ...metadata('user_api_key_user_id'),
  ],
  sessionKey: ['litellm.session_id', ...metadata('session_id')],
  cacheReadTokens: [
    sentByProvider('prompt_tokens_details', 'cached_tokens'),
    sentByProvider('cache_read_input_tokens'),
  ],
  cacheWriteTokens: [sentByProvider('cache_creation_input_tokens')],
  cacheWrite1hTokens: [
    sentByProvider('prompt_tokens_details', 'cache_creation_token_details', 'ephemeral_1h_input_tokens'),
  ],
  thinkingTokens: [sentByProvider('completion_tokens_details', 'reasoning_tokens')],
  // It often sends no cache counts, but has priced them.
  trustedCost: ['litellm.cost.total', 'gen_ai.cost.total_cost', inJson('hidden_params', 'response_cost')],
  reply: ['metadata.usage_object'],
  host: ['server.address', inJson('hidden_params', 'api_base')],
  caveats: ({ usage }) => [usage.cacheRead === null && 'no_cache_counts'],
  inputExcludesCache: () => false,
  content: [
    // The raw request and response, as `llm.<provider>.<key>`.
    /^llm\.(?!token_count\.|cost\.|usage\.)[^.]+\.(messages|contents?|input|prompt|system|system_?[iI]nstructions?|instructions|tools|toolConfig|functions|choices|candidates|output|data|documents|query|extra_body|response_format|text|complete_input_dict|stringified_raw_response)$/,
    ...metadata('mcp_tool_call_metadata', 'vector_store_request_metadata', 'prompt_management_metadata'),
  ],
  plainContent: ['guardrail_response', 'litellm.guardrail.response'],
};
