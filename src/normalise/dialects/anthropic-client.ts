import type { Dialect } from '../dialect.js';
import { sumOf, when } from '../sources.js';

/** A compaction is billed, and the standard counts leave it out. */
function withCompaction(count: string) {
  const compaction = `anthropic.usage.compaction.${count}`;
  return [when((view) => view.get(compaction), sumOf(`gen_ai.usage.${count}`, compaction))];
}

/** The spans that Anthropic's own clients make wherever a tracer is set up. The rest of their names are standard. */
export const anthropicClient: Dialect = {
  name: 'anthropic-client',
  markers: ['anthropic.usage.*'],
  origin: ({ name }) => name.startsWith('com.anthropic.sdk.'),
  finishReason: ['anthropic.message.stop_reason'],
  inputTokens: withCompaction('input_tokens'),
  outputTokens: withCompaction('output_tokens'),
  cacheWrite5mTokens: ['anthropic.usage.cache_creation.ephemeral_5m_input_tokens'],
  cacheWrite1hTokens: ['anthropic.usage.cache_creation.ephemeral_1h_input_tokens'],
  content: ['anthropic.tool_result.content'],
};
