import { type PicoUsd, usdToPico } from '../model/money.js';
import { type RateCard, TERMS, type Term } from '../model/price.js';
import type { Usage } from '../model/usage.js';

export interface CostTerm {
  term: Term;
  tokens: number;
  /** Dollars per million tokens; null where the price has no such rate. */
  rate: number | null;
  cost: PicoUsd;
}

const MILLION = 1_000_000n;

// Converting a rate exactly is slow, and there are few of them.
const exactRates = new Map<number, PicoUsd>();

function exactRate(rate: number): PicoUsd {
  const exact = exactRates.get(rate) ?? usdToPico(rate);
  exactRates.set(rate, exact);
  return exact;
}

/** Each token is in exactly one term. */
function tokensOf(usage: Usage, term: Term): number {
  switch (term) {
    case 'input':
      return Math.max(0, (usage.input ?? 0) - (usage.cacheRead ?? 0) - (usage.cacheWrite ?? 0));
    case 'output':
      return usage.output ?? 0;
    case 'cache_read':
      return usage.cacheRead ?? 0;
    case 'cache_creation':
      return Math.max(0, (usage.cacheWrite ?? 0) - (usage.cacheWrite1h ?? 0));
    case 'cache_creation_1h':
      return usage.cacheWrite1h ?? 0;
  }
}

function termCost(tokens: number, rate: number | null): PicoUsd {
  return rate === null ? 0n : (BigInt(tokens) * exactRate(rate) + MILLION / 2n) / MILLION;
}

/** The arithmetic of a cost: input and output always, and the cache terms that have tokens. */
export function costTerms(usage: Usage, rates: RateCard): CostTerm[] {
  const terms: CostTerm[] = [];
  for (const term of TERMS) {
    const tokens = tokensOf(usage, term);
    if (tokens === 0 && term !== 'input' && term !== 'output') continue;
    const rate = rates[term] ?? null;
    terms.push({ term, tokens, rate, cost: termCost(tokens, rate) });
  }
  return terms;
}

export function costOf(usage: Usage, rates: RateCard): PicoUsd {
  let sum = 0n;
  for (const term of TERMS) {
    const tokens = tokensOf(usage, term);
    if (tokens > 0) sum += termCost(tokens, rates[term] ?? null);
  }
  return sum;
}

/** How much more the call would have cost without a cache. Negative where writing it cost more than reading saved. */
export function cacheSaving(usage: Usage, rates: RateCard): PicoUsd {
  if (!usage.cacheRead && !usage.cacheWrite) return 0n;
  return costOf({ ...usage, cacheRead: 0, cacheWrite: 0, cacheWrite1h: 0 }, rates) - costOf(usage, rates);
}
