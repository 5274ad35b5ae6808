import type { Dialect } from '../dialect.js';

/** The spans that Anthropic's own clients make wherever a tracer is set up. The rest of their names are standard. */
export const anthropicClient: Dialect = {
  name: 'anthropic-client',
  origin: ({ name }) => name.startsWith('com.anthropic.sdk.'),
  finishReason: ['anthropic.message.stop_reason'],
  cacheWrite1hTokens: ['anthropic.usage.cache_creation.ephemeral_1h_input_tokens'],
  content: ['anthropic.tool_result.content'],
};
