import { type Dialect, everywhere, onResource, typeFrom } from '../dialect.js';

const usage = (...names: string[]) => names.map((name) => `gen_ai.usage.${name}`);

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
      embedding: 'embedding',
      execute_tool: 'tool_call',
      invoke_agent: 'agent',
      invoke_workflow: 'agent',
      create_agent: 'other',
      retrieval: 'other',
    }),
  ],
  provider: ['gen_ai.provider.name', 'gen_ai.system'],
  model: ['gen_ai.response.model'],
  requestModel: ['gen_ai.request.model'],
  responseId: ['gen_ai.response.id'],
  finishReason: ['gen_ai.response.finish_reasons', 'gen_ai.response.finish_reason'],
  toolName: ['gen_ai.tool.name'],
  toolCallId: ['gen_ai.tool.call.id'],
  agentId: ['gen_ai.agent.id', 'gen_ai.agent.name', onResource('gen_ai.agent.id'), onResource('gen_ai.agent.name')],
  userId: ['user.id', 'enduser.id', onResource('user.id')],
  sessionKey: ['gen_ai.conversation.id', 'session.id', onResource('session.id')],
  inputTokens: usage('input_tokens', 'prompt_tokens'),
  outputTokens: usage('output_tokens', 'completion_tokens'),
  totalTokens: usage('total_tokens'),
  cacheReadTokens: usage('cache_read.input_tokens', 'cache_read_input_tokens', 'cache_read_tokens'),
  cacheWriteTokens: usage(
    'cache_write.input_tokens',
    'cache_creation.input_tokens',
    'cache_creation_input_tokens',
    'cache_write_input_tokens',
    'cache_write_tokens',
    'cache_creation_tokens',
  ),
  thinkingTokens: usage('reasoning.output_tokens', 'reasoning_tokens'),
  cost: usage('cost'),
};
