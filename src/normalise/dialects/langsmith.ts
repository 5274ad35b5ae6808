import type { Dialect, Source } from '../dialect.js';
import { finishReasonsIn, firstOf, inDict, inJson, isOneOf, typeFrom, under, when } from '../sources.js';
import { asCount } from '../span-view.js';
import { mayLackCache } from './omissions.js';

const metadata = (...names: string[]) => under('langsmith.metadata', ...names);

const TIERS = ['priority', 'flex'];

/** The Python SDK prints each side's details as a dict, and the JS SDK sends all usage as JSON. */
function details(side: 'input' | 'output', ...names: string[]) {
  // A tier puts its name before each key.
  const spellings = names.flatMap((name) => [name, ...TIERS.map((tier) => `${tier}_${name}`)]);
  return spellings.flatMap((name) => [
    inDict(`gen_ai.usage.${side}_token_details`, name),
    inDict('langsmith.usage_metadata', `${side}_token_details`, name),
  ]);
}

const WRITES = [['cache_creation', 'cache_write'], ['ephemeral_5m_input_tokens'], ['ephemeral_1h_input_tokens']].map(
  (names) => details('input', ...names),
);
const AUDIO = { input: details('input', 'audio'), output: details('output', 'audio') };

/** The writes come as one count, by lifetime, or both. */
const writes: Source = (view) => {
  const [all, short, long] = WRITES.map((sources) => firstOf(sources, view, asCount));
  return all || (short ?? 0) + (long ?? 0) || all;
};

export const langSmith: Dialect = {
  name: 'langsmith',
  markers: ['langsmith.*', 'gen_ai.usage.input_token_details', 'gen_ai.usage.output_token_details'],
  // Its gen_ai.operation.name says `chat` for prompts and `embeddings` for retrievers.
  spanType: [typeFrom('langsmith.span.kind', { llm: 'llm_call', tool: 'tool_call', embedding: 'embedding' }, 'other')],
  // Its gen_ai.system is a guess from the model's name.
  provider: metadata('ls_provider'),
  requestModel: ['gen_ai.request.model', ...metadata('ls_model_name')],
  finishReason: ['gen_ai.response.finish_reasons', ...finishReasonsIn('gen_ai.completion')],
  toolName: ['gen_ai.tool.name', when(isOneOf('langsmith.span.kind', 'tool'), 'langsmith.trace.name')],
  agentId: metadata('agent_id', 'agent_name', 'lc_agent_name'),
  userId: metadata('user_id'),
  // langsmith.trace.session_id is the project, not a conversation.
  sessionKey: metadata('session_id', 'thread_id', 'conversation_id'),
  runId: metadata('run_id'),
  channel: metadata('channel'),
  inputTokens: [inJson('langsmith.usage_metadata', 'input_tokens')],
  outputTokens: [inJson('langsmith.usage_metadata', 'output_tokens')],
  totalTokens: [inJson('langsmith.usage_metadata', 'total_tokens')],
  cacheReadTokens: details('input', 'cache_read'),
  cacheWriteTokens: [writes],
  cacheWrite1hTokens: details('input', 'ephemeral_1h_input_tokens'),
  thinkingTokens: details('output', 'reasoning'),
  serviceTier: TIERS.map((tier) => when(inDict('gen_ai.usage.input_token_details', tier), () => tier)),
  requestedTier: metadata('service_tier'),
  reply: ['langsmith.usage_metadata', ...metadata('usage_metadata')],
  units: (view) => ({
    input_audio_tokens: firstOf(AUDIO.input, view, asCount),
    output_audio_tokens: firstOf(AUDIO.output, view, asCount),
  }),
  // Its wrapper of Anthropic's client left the cache out until March 2026.
  caveats: (span) => [mayLackCache(span) && 'ambiguous_input'],
  echoesInput: [isOneOf('langsmith.span.kind', 'prompt', 'retriever')],
  content: ['gen_ai.serialized.doc', 'gen_ai.request.extra_body'],
};
