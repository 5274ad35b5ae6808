import type { SpanType } from '../../model/span.js';
import type { Dialect, Source } from '../dialect.js';
import { everywhere, finishReasonsIn, onEvent, sumOf, typeFrom, usage } from '../sources.js';
import { omissionsOf } from './omissions.js';

/** Operations that emitters invent. A step of a framework is no call, even where it names a model and sums up usage. */
const INVENTED: [RegExp, SpanType][] = [
  [/embed/, 'embedding'],
  [/^(agent|workflow)$/, 'agent'],
  [/agent|workflow|task|crew|chain|graph|memory|step|cycle|handoff|framework|rerank|retriev|vectordb/, 'other'],
  [/moderation|guardrail|setup|^plan$|speech|^audio$/, 'other'],
  [/^(create|list|update|upload|delete)_(thread|assistant|batch|file|vector_store|cached_content|model)/, 'other'],
];

const inventedOperation: Source = (view) => {
  const operation = view.text('gen_ai.operation.name');
  return operation && INVENTED.find(([pattern]) => pattern.test(operation))?.[1];
};

/** OpenTelemetry's GenAI conventions, old and new, and the near-spellings that emitters invent beside them. */
export const genAi: Dialect = {
  name: 'gen-ai',
  origin: everywhere,
  spanType: [
    typeFrom('gen_ai.operation.name', {
      chat: 'llm_call',
      generate_content: 'llm_call',
      text_completion: 'llm_call',
      embeddings: 'embedding',
      execute_tool: 'tool_call',
      invoke_agent: 'agent',
      invoke_workflow: 'agent',
      create_agent: 'other',
      retrieval: 'other',
    }),
    inventedOperation,
  ],
  provider: ['gen_ai.provider.name', 'gen_ai.system'],
  model: ['gen_ai.response.model'],
  requestModel: ['gen_ai.request.model'],
  responseId: ['gen_ai.response.id'],
  finishReason: [
    'gen_ai.response.finish_reasons',
    'gen_ai.response.finish_reason',
    'gen_ai.completion.0.finish_reason',
    onEvent('finish_reason', 'gen_ai.choice'),
    ...finishReasonsIn('gen_ai.output.messages'),
  ],
  toolName: ['gen_ai.tool.name'],
  toolCallId: ['gen_ai.tool.call.id', 'gen_ai.tool.call_id'],
  agentId: ['gen_ai.agent.id', 'gen_ai.agent.name'],
  sessionKey: ['gen_ai.conversation.id'],
  inputTokens: usage('input_tokens', 'prompt_tokens'),
  outputTokens: usage('output_tokens', 'completion_tokens'),
  totalTokens: usage('total_tokens'),
  cacheReadTokens: usage(
    'cache_read.input_tokens',
    'cache_read_input_tokens',
    'cache_read_tokens',
    'input_tokens.cached',
    'cached_tokens',
    'input_cached_tokens',
    'cached_input_tokens',
    'input_tokens_details.cached_tokens',
    'prompt_tokens_details.cached_tokens',
  ),
  cacheWriteTokens: usage(
    'cache_write.input_tokens',
    'cache_creation.input_tokens',
    'cache_creation_input_tokens',
    'cache_write_input_tokens',
    'cache_write_tokens',
    'cache_creation_tokens',
    'input_tokens.cache_write',
  ),
  cacheWrite1hTokens: usage('cache_creation.ephemeral_1h_input_tokens', 'cache_creation_1h_tokens'),
  thinkingTokens: usage(
    'reasoning.output_tokens',
    'reasoning_tokens',
    'output_tokens.reasoning',
    'output_tokens_details.reasoning_tokens',
    'completion_tokens_details.reasoning_tokens',
  ),
  cost: [...usage('cost', 'total_cost'), sumOf(...usage('input_cost', 'output_cost'))],
  caveats: omissionsOf,
  error: [onEvent('exception.message', 'exception'), 'error.message', 'error.type'],
};
