import type { SpanType, UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { hasTokens } from '../model/usage.js';
import type { Parents } from './span-tree.js';

/** A cost without tokens is usage too. */
export function hasUsage(span: SpanSummary): boolean {
  return hasTokens(span.usage) || (span.price !== null && span.price.cost > 0n);
}

/** Visits each ancestor of the given spans once, not climbing past one for which `visit` returns false. */
function climb(from: SpanSummary[], parents: Parents, visit: (ancestor: SpanSummary) => boolean): void {
  const seen = new Set<SpanSummary>();
  for (const span of from) {
    for (let above = parents.get(span); above && !seen.has(above); above = parents.get(above)) {
      seen.add(above);
      if (!visit(above)) break;
    }
  }
}

/** Of two records of one call, the one with a price wins, and then the one that knows the cache. */
function detail({ price, usage }: SpanSummary): number {
  return (price ? 8 : 0) + (usage.cacheRead ? 2 : 0) + (usage.cacheWrite ? 2 : 0) + (usage.thinking ? 1 : 0);
}

/** What two records of one call agree on: its tokens, or its cost where that is all they have. */
function usageKey({ usage, price }: SpanSummary): string {
  return hasTokens(usage) ? `${usage.input ?? 0}+${usage.output ?? 0}` : String(price?.cost ?? 0n);
}

function excludeRepeatedCalls(
  type: SpanType,
  spans: SpanSummary[],
  parents: Parents,
  reasons: Map<SpanSummary, UncountedReason>,
): void {
  const calls = spans.filter((span) => span.type === type);
  if (calls.length < 2) return;
  climb(calls.filter(hasUsage), parents, (above) => {
    if (above.type === type) reasons.set(above, 'wrapper');
    return above.type !== 'tool_call' && above.type !== 'agent';
  });

  const kept = new Map<string, SpanSummary>();
  for (const call of calls) {
    if (call.responseId === null || reasons.has(call)) continue;
    const key = `${usageKey(call)} ${call.responseId}`;
    const other = kept.get(key);
    const wins = !other || detail(call) > detail(other);
    if (wins) kept.set(key, call);
    if (other) reasons.set(wins ? other : call, 'twin');
  }
}

/** The spans whose usage must stay out of the totals, and why. `spans` is in start order. */
export function findUncounted(spans: SpanSummary[], parents: Parents): Map<SpanSummary, UncountedReason> {
  const reasons = new Map<SpanSummary, UncountedReason>();
  excludeRepeatedCalls('llm_call', spans, parents, reasons);
  excludeRepeatedCalls('embedding', spans, parents, reasons);

  const others = spans.filter((span) => span.type !== 'llm_call' && span.type !== 'embedding' && hasUsage(span));
  if (others.length === 0) return reasons;
  if (spans.some((span) => span.type === 'llm_call' && hasUsage(span))) {
    for (const span of others) reasons.set(span, 'summary');
  } else {
    // No call has usage, so the innermost of the others are the only record of it.
    climb(others, parents, (above) => {
      if (above.type !== 'embedding' && hasUsage(above)) reasons.set(above, 'summary');
      return true;
    });
  }
  return reasons;
}
