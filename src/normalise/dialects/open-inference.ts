import type { Dialect } from '../dialect.js';
import { flattened, inJson, isOneOf, sumOf, typeFrom, when } from '../sources.js';
import type { SpanView } from '../span-view.js';

const EXCLUSIVE_SCOPES = /openinference.instrumentation.(bedrock|claude_agent_sdk)/;

const isModelCall = (view: SpanView) => view.span.type === 'llm_call';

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
  requestModel: ['llm.request.model_name', 'gen_ai.request.model', inJson('llm.invocation_parameters', 'model')],
  finishReason: ['llm.finish_reason'],
  toolName: ['tool.name'],
  toolCallId: ['tool.id', 'tool_call.id'],
  agentId: ['agent.name'],
  sessionKey: ['session.id', inJson('metadata', 'session_id'), inJson('metadata', 'thread_id')],
  inputTokens: ['llm.token_count.prompt'],
  outputTokens: ['llm.token_count.completion'],
  totalTokens: ['llm.token_count.total'],
  cacheReadTokens: ['llm.token_count.prompt_details.cache_read'],
  cacheWriteTokens: ['llm.token_count.prompt_details.cache_write'],
  thinkingTokens: ['llm.token_count.completion_details.reasoning'],
  cost: ['llm.cost.total', sumOf('llm.cost.prompt', 'llm.cost.completion')],
  inputExcludesCache({ view }) {
    if (view.count('llm.token_count.prompt') === undefined) return undefined;
    return EXCLUSIVE_SCOPES.test(view.span.scope.name) || view.span.name.startsWith('bedrock.converse');
  },
  echoesInput: [isOneOf('openinference.span.kind', 'prompt', 'retriever', 'reranker', 'guardrail')],
  input: [
    when(isModelCall, flattened('llm.input_messages')),
    'input.value',
    flattened('llm.input_messages'),
    'llm.prompts',
    'reranker.query',
    'embedding.embeddings.0.embedding.text',
  ],
  output: [flattened('llm.output_messages'), 'output.value'],
  content: [
    'input.value',
    'output.value',
    /^llm\.(input_messages|output_messages|prompts|choices|tools|function_call)(\.|$)/,
    /^(llm\.)?prompt_template\.(template|variables)/,
    /^(retrieval\.documents|reranker\.(query|(in|out)put_documents)|embedding\.(embeddings|text))(\.|$)/,
    /^tool\.(parameters|description|json_schema)$/,
    'tool_call.function.arguments',
  ],
  mixedContent: ['llm.invocation_parameters', 'embedding.invocation_parameters'],
  vectors: [/(^|\.)embedding\.vector$/],
};
