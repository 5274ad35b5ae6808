// What a call's price depends on, beside its model, time and tokens.

/**
 * Quantities beyond the token keys, by the catalogue's names: `web_searches`, `input_audio_tokens`, `audio_seconds`.
 * Tokens among them are also in the input or output. None is zero.
 */
export type Units = Readonly<Record<string, number>>;

/** What a span itself leaves in doubt. */
export const SPAN_CAVEATS = [
  'no_cache_counts',
  'no_thinking_count',
  'no_cache_lifetime',
  'ambiguous_input',
  'cumulative_usage',
  'inexact_output',
  'sampled',
] as const;

/** Why a cost is a guess. A term without a rate gives `no_rate:` and its name. */
export type Caveat =
  | (typeof SPAN_CAVEATS)[number]
  | 'unknown_tier'
  | 'requested_tier'
  | 'unknown_speed'
  | 'unknown_region'
  | 'unconfirmed_rate'
  | 'unknown_overlap'
  | 'unknown_call_size'
  | 'no_modality_counts'
  | `no_rate:${string}`;

export const NO_CAVEATS: readonly Caveat[] = [];

/** The tier that list prices are for. */
export const STANDARD_TIER = 'default';

/** A model that a call consulted. Its tokens are in the call's counts, and are billed at its own rates. */
export interface Advisor {
  model: string;
  input: number;
  output: number;
  cache_read: number;
  cache_creation: number;
}

/** Stored as it is, so its keys are spelt as in SQL. Most calls have none of them. */
export interface Billing {
  /** The span's tier was asked for, and it does not say which one served. */
  tier_requested?: true;
  /** Where the call was kept, if not wherever there was room: `us`, `eu`, `europe-west1`. */
  region?: string;
  /** Anthropic's, where it is not the standard one. */
  speed?: string;
  /** The one upstream that OpenRouter was told to use. */
  route?: string;
  /** Perplexity's, on which its fee for a request depends. */
  search_context?: string;
  /** The units tell which cached tokens are audio, image or video, also where none are. */
  cache_by_modality?: true;
  advisors?: Advisor[];
  /** What the emitter is known to leave in doubt. */
  caveats?: Caveat[];
  /** Those that came with the reported cost, from another Spanledger. */
  reported_caveats?: Caveat[];
}
