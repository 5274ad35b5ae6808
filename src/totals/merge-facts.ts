// One call's facts, each from the record that knows it.
import type { Billing, Caveat, Units } from '../model/billing.js';
import type { Facts, Figures } from '../model/span.js';
import { hasTokens, type TokenKind, type Usage } from '../model/usage.js';
import { cachedOf, inputsAgree, outputsAgree } from './same-call.js';

function mergeInput(known: Usage, other: Usage): Usage {
  const { input, cacheRead, cacheWrite, cacheWrite1h } = other;
  if (!input) return known;
  if (!known.input || (input !== known.input && cachedOf(known) === 0 && cachedOf(other) > 0))
    return { ...known, input, cacheRead, cacheWrite, cacheWrite1h };
  const filled = { ...known };
  for (const kind of ['cacheRead', 'cacheWrite', 'cacheWrite1h'] as const)
    if (!known[kind] && other[kind]) filled[kind] = other[kind];
  // The known input lacked just the part of the cache that its record did not know of.
  if (input - known.input === cachedOf(filled) - cachedOf(known)) filled.input = input;
  const fits = cachedOf(filled) <= (filled.input ?? 0) && (filled.cacheWrite1h ?? 0) <= (filled.cacheWrite ?? 0);
  return fits ? filled : known;
}

/** A stream opens with a count of so few output tokens, which some emitters never correct. */
const OPENING_OUTPUT = 10;

function mergeOutput(known: Usage, { output, thinking }: Usage): Usage {
  if (!output) return known;
  const isPartial = (known.output ?? 0) < Math.min(output, OPENING_OUTPUT);
  const addsThinking = !known.thinking && thinking && [output, output - thinking].includes(known.output ?? 0);
  return isPartial || addsThinking ? { ...known, output, thinking } : known;
}

function mergeUsage(known: Usage, { usage: other, billing }: Facts, isOneResponse: boolean): Usage {
  const sides = [
    known.input && other.input ? inputsAgree(known, other) : undefined,
    known.output && other.output ? outputsAgree(known, other) : undefined,
  ];
  if (sides.includes(true) || !sides.includes(false)) return mergeOutput(mergeInput(known, other), other);
  // Counts that agree on neither side are an estimate, unless they add what was billed on top, such as a compaction.
  const isLarger = (other.input ?? 0) > (known.input ?? 0) && (other.output ?? 0) > (known.output ?? 0);
  return (isOneResponse || billing?.advisors) && isLarger ? other : known;
}

/** These names are also those of client libraries, which reach other billers too. */
export const isClientName = (provider: string | null): boolean => [null, 'openai', 'anthropic'].includes(provider);

function namingRank({ price, provider }: Figures): number {
  if (price?.source === 'config') return 3;
  return price?.source === 'catalogue' ? (isClientName(provider) ? 1 : 2) : 0;
}

export const tierRank = ({ serviceTier, billing }: Facts): number =>
  serviceTier === null ? 0 : billing?.tier_requested ? 1 : 2;

const best = (records: Figures[], rank: (record: Figures) => number): Figures =>
  records.reduce((kept, record) => (rank(record) > rank(kept) ? record : kept));

export function mergeUnits(records: Facts[]): Units | null {
  const units = new Map<string, number>();
  for (const [unit, quantity] of records.flatMap((record) => Object.entries(record.units ?? {})))
    units.set(unit, Math.max(quantity, units.get(unit) ?? 0));
  return units.size > 0 ? Object.fromEntries(units) : null;
}

/** The count that ends each doubt, where a record without that doubt has it. */
const ENDED_BY: Partial<Record<Caveat, TokenKind>> = {
  no_cache_counts: 'cacheRead',
  ambiguous_input: 'cacheRead',
  no_thinking_count: 'thinking',
  no_cache_lifetime: 'cacheWrite1h',
};

export function doubtsLeft(doubts: readonly Caveat[], records: Pick<Facts, 'usage' | 'billing'>[]): Caveat[] {
  return doubts.filter((caveat) => {
    const kind = ENDED_BY[caveat];
    return !kind || !records.some(({ usage, billing }) => usage[kind] !== null && !billing?.caveats?.includes(caveat));
  });
}

/** The first record's, filled in from the others. */
export function mergeBilling(records: Facts[], tiered: Facts, caveats: Caveat[]): Billing | null {
  const billing: Billing = {};
  for (const record of records.toReversed()) Object.assign(billing, record.billing);
  delete billing.tier_requested;
  delete billing.caveats;
  if (tiered.billing?.tier_requested) billing.tier_requested = true;
  if (caveats.length > 0) billing.caveats = caveats;
  return Object.keys(billing).length > 0 ? billing : null;
}

/**
 * `records` has the one nearest to the provider first, and that one settles a disagreement. The bearer keeps its own
 * names, unless another's find a better price.
 */
export function mergeFacts(bearer: Figures, records: Figures[], isOneResponse: boolean): Facts {
  const all = [bearer, ...records];
  const named = best(all, namingRank);
  const tiered = best(records, tierRank);
  const metered = records.find(({ usage }) => hasTokens(usage)) ?? bearer;
  // Another emitter's own figure matters only where nothing else gives a price.
  const reporter =
    records.find((record) => record.reportedCost && record.reportedCostTrusted) ??
    (namingRank(named) === 0 ? all.find((record) => record.reportedCost) : undefined) ??
    bearer;
  return {
    provider: named.provider ?? all.find((record) => record.provider)?.provider ?? null,
    model: named.model ?? all.find((record) => record.model)?.model ?? null,
    requestModel: named.requestModel,
    usage: records.reduce((usage, record) => mergeUsage(usage, record, isOneResponse), metered.usage),
    serviceTier: tiered.serviceTier,
    units: mergeUnits(records),
    billing: mergeBilling(records, tiered, doubtsLeft(metered.billing?.caveats ?? [], records)),
    reportedCost: reporter.reportedCost,
    reportedCostTrusted: reporter.reportedCostTrusted,
  };
}
