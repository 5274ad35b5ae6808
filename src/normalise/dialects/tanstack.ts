import type { Dialect } from '../dialect.js';

/** TanStack AI passes Anthropic's counts on under the standard names. */
export const tanStack: Dialect = {
  name: 'tanstack',
  markers: ['tanstack.ai.*'],
  inputExcludesCache: ({ provider }) => provider === 'anthropic',
};
