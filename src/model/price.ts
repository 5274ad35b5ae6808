import type { Caveat } from './billing.js';
import type { PicoUsd } from './money.js';

export const COST_SOURCES = ['config', 'catalogue', 'reported'] as const;
export type CostSource = (typeof COST_SOURCES)[number];

export const TERMS = ['input', 'output', 'cache_read', 'cache_creation', 'cache_creation_1h'] as const;
export type Term = (typeof TERMS)[number];

/** The rates that priced a span, in dollars per million tokens. A term without a rate adds nothing. */
export interface RateCard extends Partial<Record<Term, number>> {
  /** The entry that answered, such as `openai/gpt-4o`. */
  priced_as: string;
  /** Set when the input was long enough for a dearer tier. */
  above_input_tokens?: number;
  /** Already taken off the rates. */
  discount_percent?: number;
  /** By unit, for as many of it as the catalogue quotes: a million tokens, a thousand searches, an hour. */
  units?: Record<string, number>;
  /** In the order of the call's advisors. */
  advisors?: RateCard[];
}

export interface Price {
  cost: PicoUsd;
  source: CostSource;
  /** Null when the cost is the emitter's own. */
  rates: RateCard | null;
  /** Empty where the cost is sure. */
  caveats: readonly Caveat[];
}
