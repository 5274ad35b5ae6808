// What a call's price depends on, beside its model, time and tokens.

/**
 * Quantities beyond the token keys, by the catalogue's names: `web_searches`, `input_audio_tokens`, `audio_seconds`.
 * Tokens among them are also in the input or output. None is zero.
 */
export type Units = Readonly<Record<string, number>>;

/** Why a cost is a guess. A unit without a rate gives `no_rate:` and its name. */
export type Caveat =
  | 'unknown_tier'
  | 'requested_tier'
  | 'unknown_speed'
  | 'unknown_region'
  | 'unconfirmed_rate'
  | 'no_cache_counts'
  | 'no_thinking_count'
  | 'no_cache_lifetime'
  | 'ambiguous_input'
  | 'cumulative_usage'
  | 'sampled'
  | `no_rate:${string}`;

export const NO_CAVEATS: readonly Caveat[] = [];

/** Stored as it is, so its keys are spelt as in SQL. Most calls have none of them. */
export interface Billing {
  /** The span's tier was asked for, and it does not say which one served. */
  tier_requested?: true;
  /** Where the call was kept, if not wherever there was room: `us`, `eu`, `europe-west1`. */
  region?: string;
  /** Anthropic's, where it is not the standard one. */
  speed?: string;
  /** Perplexity's, on which its fee for a request depends. */
  search_context?: string;
  /** Other models that the call consulted. Their tokens are in its counts, and are billed at their own rates. */
  advisors?: { model: string; input: number; output: number; cache_read: number; cache_creation: number }[];
  /** What the emitter is known to leave in doubt. */
  caveats?: Caveat[];
}
