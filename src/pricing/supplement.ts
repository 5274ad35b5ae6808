// What changes a bill and the catalogue lacks. Checked in December 2026.

export interface Supplement {
  /** Matches the catalogue's entry, such as `anthropic/claude-opus-5`. */
  entry: RegExp;
  /** The biller, where it matters. */
  provider?: string;
  fact: 'speed' | 'region';
  /** Any, where it is left out. */
  value?: string;
  /** On every token rate. Null where the provider has not confirmed one, so that the call gets a caveat. */
  factor: number | null;
  source: string;
}

const ANTHROPIC = 'https://platform.claude.com/docs/en/about-claude/pricing, August 2026';
const LITELLM = "LiteLLM 1.115's price file, which has 1.1";

const CLAUDE_BEFORE_4_5 = /\/claude-(v?[1-4](-|$)|(opus|sonnet)-4-[01]$)/;

/** For each fact the first that matches holds. A speed or region that none matches has no known rate. */
export const SUPPLEMENTS: Supplement[] = [
  {
    entry: /^anthropic\/claude-opus-(4-8|5)$/,
    provider: 'anthropic',
    fact: 'speed',
    value: 'fast',
    factor: 2,
    source: ANTHROPIC,
  },
  { entry: CLAUDE_BEFORE_4_5, fact: 'region', factor: 1, source: ANTHROPIC },
  { entry: /^anthropic\/claude-\w+-4-5$/, provider: 'anthropic', fact: 'region', factor: 1, source: ANTHROPIC },
  { entry: /^anthropic\//, provider: 'anthropic', fact: 'region', value: 'us', factor: 1.1, source: ANTHROPIC },
  { entry: /^openai\/gpt-(5\.[4-9]|[6-9])/, fact: 'region', factor: null, source: LITELLM },
  { entry: /^google\/(claude|gemini-[3-9])/, fact: 'region', factor: null, source: LITELLM },
  { entry: /^(openai|google)\//, fact: 'region', factor: 1, source: 'No list gives the older models an uplift' },
];

/** Their output is an image, and at most a few tokens of text. */
export const DRAWS_ONLY = /\/gpt-image-/;

/** Google's searches have a free allowance, which no span shows the rest of. */
export const HAS_FREE_SEARCHES = /^google\//;

/** Perplexity's fee for a request depends on the size of the search context. The catalogue has this one's. */
export const LISTED_SEARCH_CONTEXT = 'high';
