import type { Dialect, SentCounts } from '../dialect.js';
import { finishReasonsIn, flattened, idInJson, inJson, isOneOf, sumOf, typeFrom, when } from '../sources.js';
import type { SpanView } from '../span-view.js';

const metadata = (...names: string[]) => names.map((name) => idInJson('metadata', name));

const isModelCall = (view: SpanView) => view.span.type === 'llm_call';

const NUMERIC = { numeric: true };

function inputExcludesCache(sent: SentCounts): boolean | undefined {
  const { view, provider, model, input, output, total } = sent;
  const { scope, name } = view.span;
  if (view.count('llm.token_count.prompt') === undefined) return undefined;
  const library = /openinference.instrumentation.(.+)/.exec(scope.name)?.[1];
  // Agno passes each provider's counts on.
  if (library === 'agno')
    return /anthropic|aws|bedrock/.test(provider) || (/vertex|azure/.test(provider) && model.includes('claude'));
  const isPython = scope.name.startsWith('openinference.');
  // In Python it has added the cache in since 0.1.13.
  if (library === 'claude_agent_sdk') return !isPython || scope.version.localeCompare('0.1.13', 'en', NUMERIC) < 0;
  // Newer versions add the cache in, and then agree with Bedrock's own total.
  if (name.startsWith('bedrock.converse')) return total !== input + output;
  if (library === 'bedrock') return !(isPython && name.startsWith('bedrock.invoke_model') && model.includes('claude'));
  if (library) return /^bedrock/.test(library);
  // A framework that writes these names itself has a dialect of its own, or else passes Bedrock's counts on.
  return (/^aws|bedrock/.test(provider) && !/litellm|^strands|^(ai|gen_ai|pydantic-ai)$/.test(scope.name)) || undefined;
}

export const openInference: Dialect = {
  name: 'openinference',
  markers: ['openinference.span.kind', 'llm.token_count.*', 'llm.model_name'],
  spanType: [
    typeFrom(
      when((view) => view.get('openinference.span.kind') !== 'UNKNOWN', 'openinference.span.kind'),
      { LLM: 'llm_call', TOOL: 'tool_call', AGENT: 'agent', EMBEDDING: 'embedding' },
      'other',
    ),
  ],
  provider: ['llm.provider', 'llm.system'],
  model: ['llm.response.model_name', 'llm.model_name', 'embedding.model_name'],
  requestModel: ['llm.request.model_name', 'gen_ai.request.model', inJson('llm.invocation_parameters', 'model')],
  // LangChain's calls are no parents of the client's own spans, so only the id shows that two are one.
  responseId: [when(isModelCall, inJson('output.value', 'llm_output', 'id'))],
  finishReason: ['llm.finish_reason', 'gen_ai.response.finish_reasons', ...finishReasonsIn('output.value')],
  toolName: ['tool.name'],
  toolCallId: ['tool.id', 'tool_call.id'],
  agentId: ['agent.name', ...metadata('lc_agent_name')],
  userId: ['user.id', ...metadata('user_id', 'userId')],
  sessionKey: ['session.id', ...metadata('session_id', 'sessionId', 'thread_id', 'conversation_id')],
  inputTokens: ['llm.token_count.prompt'],
  outputTokens: ['llm.token_count.completion'],
  totalTokens: ['llm.token_count.total'],
  cacheReadTokens: ['llm.token_count.prompt_details.cache_read'],
  cacheWriteTokens: ['llm.token_count.prompt_details.cache_write'],
  thinkingTokens: ['llm.token_count.completion_details.reasoning'],
  cost: ['llm.cost.total', sumOf('llm.cost.prompt', 'llm.cost.completion')],
  inputExcludesCache,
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
  vectors: [/(^|\.)embedding\.vector$/],
};
