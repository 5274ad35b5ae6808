import type { Dialect, Source } from '../dialect.js';
import { readSource } from '../sources.js';
import { asCount, dig } from '../span-view.js';

type CacheCounts = Required<
  Pick<Dialect, 'cacheReadTokens' | 'cacheWriteTokens' | 'cacheWrite1hTokens' | 'inputExcludesCache'>
>;

/**
 * What Anthropic's own usage block says, for emitters that record the whole reply under `key`. It has the counts that
 * they leave out, and shows whether they added the cache to the input, whatever their version.
 */
export function anthropicReply(key: string): CacheCounts {
  function count(...path: string[]): Source {
    return (view) => {
      const text = view.span.type === 'llm_call' && view.get(key);
      const hasBlock = typeof text === 'string' && text.includes('"cache_creation_input_tokens"');
      if (!hasBlock) return undefined;
      // LangChain keeps the reply's own fields in `llm_output`.
      return dig(dig(view.json(key), 'llm_output') ?? view.json(key), 'usage', ...path);
    };
  }
  const uncached = count('input_tokens');
  return {
    cacheReadTokens: [count('cache_read_input_tokens')],
    cacheWriteTokens: [count('cache_creation_input_tokens')],
    cacheWrite1hTokens: [count('cache_creation', 'ephemeral_1h_input_tokens')],
    inputExcludesCache({ view, input }) {
      const own = asCount(readSource(uncached, view));
      return own === undefined ? undefined : own === input;
    },
  };
}
