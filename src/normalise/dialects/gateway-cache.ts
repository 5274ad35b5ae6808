import { remembering } from '../../model/remember.js';
import type { Span } from '../../model/span.js';
import type { Dialect } from '../dialect.js';

/** Under a gateway's name or a model's. Others, such as `rag.cache_hit`, are of some other cache. */
const ATTRIBUTE =
  /^(litellm|portkey|helicone|bifrost|gateway|proxy|langchain|gen_ai|llm)\.(response\.)?cache[._](hit|status)$/;
const HEADER = /response\.headers?\.(x[-_])?(cf[-_]aig|helicone|portkey|openrouter)[-_]cache([-_]status)?$/i;

const tellsOfCache = remembering((key: string) => ATTRIBUTE.test(key) || HEADER.test(key));

export function isCacheHit({ attributes, usage }: Span): boolean {
  for (const [key, value] of attributes) {
    if (!tellsOfCache(key) || !/^(true|(semantic )?hit)$/i.test(String(value))) continue;
    // Beside cached tokens, a name that is no gateway's means the provider's prompt cache.
    if (!usage.cacheRead || HEADER.test(key) || !/^(gen_ai|llm)\./.test(key)) return true;
  }
  return false;
}

/** A span that says whether a gateway answered from its cache. */
export const gatewayCache: Dialect = {
  name: 'gateway-cache',
  markers: [{ test: tellsOfCache }],
  // The HTTP request that a gateway answered is a record of the call above it.
  spanType: [
    ({ span }) => Array.from(span.attributes.keys()).some((key) => HEADER.test(key)) && isCacheHit(span) && 'llm_call',
  ],
};
