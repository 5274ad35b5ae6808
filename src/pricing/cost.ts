import type { Advisor, Units } from '../model/billing.js';
import { type PicoUsd, usdToPico } from '../model/money.js';
import { type RateCard, TERMS, type Term } from '../model/price.js';
import type { Span } from '../model/span.js';
import { NO_USAGE, type Usage } from '../model/usage.js';
import { isPartOf, isTokens, narrowestFirst, quotedPer, REQUESTS, TERM_UNITS, THINKING } from './units.js';

/** What a call used. */
export type Metered = Pick<Span, 'usage' | 'units' | 'billing'>;

export interface CostTerm {
  term: string;
  unit: string;
  quantity: number;
  /** Dollars for as many as the unit is quoted in; null where the price has no such rate. */
  rate: number | null;
  cost: PicoUsd;
}

const MILLION = 1_000_000;
const MOST_RATES = 10_000;

// Converting a rate exactly is slow, and there are few of them.
const exactRates = new Map<number, PicoUsd>();

function exactRate(rate: number): PicoUsd {
  if (exactRates.size > MOST_RATES) exactRates.clear();
  const exact = exactRates.get(rate) ?? usdToPico(rate);
  exactRates.set(rate, exact);
  return exact;
}

function termCost(quantity: number, rate: number | null, per: number): PicoUsd {
  if (rate === null || quantity === 0) return 0n;
  // Seconds come in fractions.
  const scale = Number.isInteger(quantity) ? 1 : MILLION;
  const divisor = BigInt(per * scale);
  return (BigInt(Math.round(quantity * scale)) * exactRate(rate) + divisor / 2n) / divisor;
}

function countOf(usage: Usage, term: Term): number {
  if (term === 'input' || term === 'output') return usage[term] ?? 0;
  return (
    (term === 'cache_read' ? usage.cacheRead : term === 'cache_creation' ? usage.cacheWrite : usage.cacheWrite1h) ?? 0
  );
}

/** A term's count less its parts, for a call without units. */
function plainTokens(usage: Usage, term: Term): number {
  const count = countOf(usage, term);
  if (term === 'input') return Math.max(0, count - (usage.cacheRead ?? 0) - (usage.cacheWrite ?? 0));
  return term === 'cache_creation' ? Math.max(0, count - (usage.cacheWrite1h ?? 0)) : count;
}

export const MODALITIES = ['audio', 'image', 'video'];

/** Where cached and audio tokens together are more than the input, some must be both. */
function addLeastOverlap(counts: Map<string, number>, usage: Usage): void {
  const count = (unit: string) => counts.get(unit) ?? 0;
  const uncached = (modality: string) => count(`input_${modality}_tokens`) - count(`cache_${modality}_read_tokens`);
  let excess = MODALITIES.reduce((sum, modality) => sum + uncached(modality), -plainTokens(usage, 'input'));
  for (const modality of MODALITIES) {
    const both = Math.min(excess, uncached(modality), usage.cacheRead ?? 0);
    if (both <= 0) continue;
    counts.set(`cache_${modality}_read_tokens`, count(`cache_${modality}_read_tokens`) + both);
    excess -= both;
  }
}

/** Every unit that a call has any of, with its parts still in it. */
export function countsOf(usage: Usage, units: Units | null): Map<string, number> {
  const counts = new Map(Object.entries(units ?? {}));
  for (const term of TERMS) if (countOf(usage, term) > 0) counts.set(TERM_UNITS[term], countOf(usage, term));
  if (units) addLeastOverlap(counts, usage);
  return counts;
}

export const advisorUsage = ({ input, output, cache_read, cache_creation }: Advisor): Usage => ({
  ...NO_USAGE,
  input,
  output,
  cacheRead: cache_read,
  cacheWrite: cache_creation,
});

/** The tokens of the call's own model. */
export function ownUsage({ usage, billing }: Metered): Usage {
  if (!billing?.advisors) return usage;
  const own = { ...usage };
  for (const theirs of billing.advisors.map(advisorUsage)) {
    for (const kind of ['input', 'output', 'cacheRead', 'cacheWrite'] as const) {
      own[kind] &&= Math.max(0, own[kind] - (theirs[kind] ?? 0));
    }
  }
  return own;
}

function termsOf(usage: Usage, units: Units | null, rates: RateCard): CostTerm[] {
  const unitRates = new Map(Object.entries(rates.units ?? {}));
  const counts = countsOf(usage, units);
  if (unitRates.has(THINKING) && usage.thinking) counts.set(THINKING, usage.thinking);
  if (unitRates.has(REQUESTS) && !counts.has(REQUESTS)) counts.set(REQUESTS, 1);
  // Each token is in exactly one term: the narrowest that holds it.
  const left = new Map<string, number>();
  for (const unit of narrowestFirst(counts.keys())) {
    const parts = Array.from(left).reduce((sum, [part, count]) => (isPartOf(part, unit) ? sum + count : sum), 0);
    left.set(unit, Math.max(0, (counts.get(unit) ?? 0) - parts));
  }
  const line = (term: string, unit: string, rate: number | null = null): CostTerm => {
    const quantity = left.get(unit) ?? 0;
    counts.delete(unit);
    return { term, unit, quantity, rate, cost: termCost(quantity, rate, quotedPer(unit)) };
  };
  const tokenTerms = TERMS.map((term) => line(term, TERM_UNITS[term], rates[term]));
  return [
    ...tokenTerms.filter(({ term, quantity }) => quantity > 0 || term === 'input' || term === 'output'),
    ...Array.from(counts.keys()).map((unit) => line(unit, unit, unitRates.get(unit))),
  ];
}

/** The arithmetic of a cost: input and output always, the cache terms that have tokens, and every unit. */
export function costTerms(call: Metered, rates: RateCard): CostTerm[] {
  const advised = (call.billing?.advisors ?? []).flatMap((advisor, index) =>
    termsOf(advisorUsage(advisor), null, rates.advisors?.[index] ?? rates).map((each) => ({
      ...each,
      term: `${advisor.model}:${each.term}`,
    })),
  );
  return [...termsOf(ownUsage(call), call.units, rates), ...advised];
}

export function costOf(call: Metered, rates: RateCard): PicoUsd {
  if (call.units || rates.units || call.billing?.advisors) {
    return costTerms(call, rates).reduce((sum, { cost }) => sum + cost, 0n);
  }
  // Nearly every call, and the same sum without building its terms.
  let sum = 0n;
  for (const term of TERMS) sum += termCost(plainTokens(call.usage, term), rates[term] ?? null, MILLION);
  return sum;
}

/** How much more the call would have cost without a cache. Negative where writing it cost more than reading saved. */
export function cacheSaving(call: Metered, rates: RateCard): PicoUsd {
  if (!call.usage.cacheRead && !call.usage.cacheWrite) return 0n;
  const { units } = call;
  const usage = ownUsage(call);
  const uncached = {
    usage: { ...usage, cacheRead: 0, cacheWrite: 0, cacheWrite1h: 0 },
    units: units && Object.fromEntries(Object.entries(units).filter(([unit]) => !unit.startsWith('cache_'))),
    billing: null,
  };
  return costOf(uncached, rates) - costOf({ usage, units, billing: null }, rates);
}

/** The part of a call's cost that is not for tokens. */
export const feesOf = (call: Metered, rates: RateCard): PicoUsd =>
  costTerms(call, rates).reduce((sum, { unit, cost }) => (isTokens(unit) ? sum : sum + cost), 0n);
