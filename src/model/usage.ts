import type { PicoUsd } from './money.js';

/** Token counts in one meaning, whatever the emitter's was. Null is unknown. */
export interface Usage {
  /** Includes cache reads and writes. */
  readonly input: number | null;
  /** Includes thinking. */
  readonly output: number | null;
  readonly cacheRead: number | null;
  /** Includes the one-hour writes. */
  readonly cacheWrite: number | null;
  readonly cacheWrite1h: number | null;
  readonly thinking: number | null;
}

export const NO_USAGE: Usage = {
  input: null,
  output: null,
  cacheRead: null,
  cacheWrite: null,
  cacheWrite1h: null,
  thinking: null,
};

/** All zeros is what emitters write when they have no counts, so it is not usage. */
export function hasTokens(usage: Usage): boolean {
  return Boolean(usage.input || usage.output);
}

/** What one span may claim: a thousand times the largest context window, and a million dollars. */
export const PLAUSIBLE = { tokens: 10_000_000_000, cost: 10n ** 18n };

/** Cache and thinking counts are asked too, because a sender may declare its counts final whatever they are. */
export function isImplausible(usage: Usage, cost: PicoUsd | undefined): boolean {
  const { input, output, cacheRead, cacheWrite, cacheWrite1h, thinking } = usage;
  const most = Math.max(input ?? 0, output ?? 0, cacheRead ?? 0, cacheWrite ?? 0, cacheWrite1h ?? 0, thinking ?? 0);
  return most > PLAUSIBLE.tokens || (cost !== undefined && cost > PLAUSIBLE.cost);
}

/** A sum that stays a whole number however absurd its terms. */
export function addTokens(sum: number, count: number | null): number {
  return count === null ? sum : Math.min(sum + count, Number.MAX_SAFE_INTEGER);
}
