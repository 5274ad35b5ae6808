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

/** A sum that stays a whole number however absurd its terms. */
export function addTokens(sum: number, count: number | null): number {
  return count === null ? sum : Math.min(sum + count, Number.MAX_SAFE_INTEGER);
}
