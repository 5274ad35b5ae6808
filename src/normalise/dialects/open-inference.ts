import { type Dialect, typeFrom } from '../dialect.js';

export const openInference: Dialect = {
  name: 'openinference',
  markers: ['openinference.span.kind', 'llm.token_count.*', 'llm.model_name'],
  spanType: [
    typeFrom(
      'openinference.span.kind',
      { LLM: 'llm_call', TOOL: 'tool_call', AGENT: 'agent', EMBEDDING: 'embedding' },
      'other',
    ),
  ],
  provider: ['llm.provider', 'llm.system'],
  model: ['llm.response.model_name', 'llm.model_name', 'embedding.model_name'],
  requestModel: ['llm.request.model_name'],
  finishReason: ['llm.finish_reason'],
  toolName: ['tool.name'],
  toolCallId: ['tool.id', 'tool_call.id'],
  agentId: ['agent.name'],
  sessionKey: ['session.id'],
  inputTokens: ['llm.token_count.prompt'],
  outputTokens: ['llm.token_count.completion'],
  totalTokens: ['llm.token_count.total'],
  cacheReadTokens: ['llm.token_count.prompt_details.cache_read'],
  cacheWriteTokens: ['llm.token_count.prompt_details.cache_write'],
  thinkingTokens: ['llm.token_count.completion_details.reasoning'],
  cost: ['llm.cost.total'],
  inputExcludesCache: ({ view }) =>
    /^openinference\.instrumentation\.(bedrock|claude_agent_sdk)/.test(view.span.scope.name) || undefined,
};
