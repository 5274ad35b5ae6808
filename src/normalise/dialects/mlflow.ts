import type { Dialect } from '../dialect.js';
import { finishReasonsIn, inJson, isOneOf, sumOf, typeFrom, under, when } from '../sources.js';
import { mayLackCache } from './omissions.js';

const tokens = (name: string) => [inJson('mlflow.chat.tokenUsage', name)];
const cost = (name: string) => inJson('mlflow.llm.cost', name);

/** Every value is JSON, so even a plain string comes in quotes, and an unknown one as `null`. */
const decoded = (...keys: string[]) => keys.map((key) => when((view) => view.get(key) !== 'null', inJson(key)));

export const mlflow: Dialect = {
  name: 'mlflow',
  markers: ['mlflow.*'],
  spanType: [
    typeFrom(
      inJson('mlflow.spanType'),
      { LLM: 'llm_call', CHAT_MODEL: 'llm_call', EMBEDDING: 'embedding', TOOL: 'tool_call', AGENT: 'agent' },
      'other',
    ),
  ],
  provider: decoded('mlflow.llm.provider'),
  model: decoded('mlflow.llm.model'),
  requestModel: decoded('gen_ai.request.model', 'model'),
  finishReason: finishReasonsIn('mlflow.spanOutputs'),
  userId: decoded('mlflow.trace.user', 'user.id'),
  sessionKey: decoded('mlflow.trace.session', 'session.id'),
  inputTokens: tokens('input_tokens'),
  outputTokens: tokens('output_tokens'),
  totalTokens: tokens('total_tokens'),
  cacheReadTokens: tokens('cache_read_input_tokens'),
  cacheWriteTokens: tokens('cache_creation_input_tokens'),
  cacheWrite1hTokens: tokens('cache_creation_input_tokens_above_1hr'),
  requestedTier: decoded('service_tier'),
  reply: ['mlflow.spanOutputs'],
  // Its Anthropic counts left the cache out until April 2026.
  caveats: (span) => [mayLackCache(span) && 'ambiguous_input'],
  cost: [cost('total_cost'), sumOf(cost('input_cost'), cost('output_cost'))],
  echoesInput: [isOneOf('mlflow.spanType', 'retriever', 'reranker', 'memory', 'guardrail')],
  input: ['mlflow.spanInputs'],
  output: ['mlflow.spanOutputs'],
  content: under('mlflow', 'spanInputs', 'spanOutputs', 'chat.messages', 'chat.tools', 'chunk.*'),
  // Its autologging also copies a call's arguments into attributes of the same names.
  plainContent: ['tools', 'functions', 'instructions', 'system', 'system_prompt', 'messages', 'prompt', 'input'],
};
