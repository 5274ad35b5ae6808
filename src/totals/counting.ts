import type { SpanType, UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { hasTokens, isImplausible } from '../model/usage.js';
import { FEW_SPANS, type Parents } from './span-tree.js';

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
  const cache = (usage.cacheRead ? 2 : 0) + (usage.cacheWrite ? 2 : 0) + (usage.cacheWrite1h ? 2 : 0);
  return (price ? 8 : 0) + cache + (usage.thinking ? 1 : 0);
}

/** What two records of one call agree on: its tokens, or its cost where that is all they have. */
function usageKey({ usage, price }: SpanSummary): string {
  return hasTokens(usage) ? `${usage.input ?? 0}+${usage.output ?? 0}` : String(price?.cost ?? 0n);
}

const encloses = (outer: SpanSummary, inner: SpanSummary): boolean =>
  outer.startNs < inner.startNs && outer.endNs !== null && inner.endNs !== null && inner.endNs <= outer.endNs;

/**
 * An instrumentation may wrap a client without becoming the parent of the client's own span. Its span then encloses
 * that one in time, with the same input, and with the same response id, or none and the same usage.
 */
function excludeWrappersBeside(calls: SpanSummary[], reasons: Map<SpanSummary, UncountedReason>): void {
  const open = new Map<string, SpanSummary[]>();
  for (const call of calls) {
    if (reasons.has(call) || !call.usage.input) continue;
    const withoutId = `${call.model} ${usageKey(call)}`;
    const key = call.responseId === null ? withoutId : `${call.usage.input} ${call.responseId}`;
    if (call.responseId !== null) {
      const holder = [open.get(key), open.get(withoutId)].find((earlier) => {
        // Later calls start later still, so one that has ended encloses none of them.
        while (earlier?.length && (earlier.at(-1)?.endNs ?? 0n) < call.startNs) earlier.pop();
        const outer = earlier?.at(-1);
        return outer && encloses(outer, call);
      });
      const outer = holder?.pop();
      if (outer) reasons.set(outer, 'wrapper');
    }
    const earlier = open.get(key);
    if (earlier) earlier.push(call);
    else open.set(key, [call]);
  }
}

const endsWrapping = ({ type }: SpanSummary): boolean => type === 'tool_call' || type === 'agent';

/** Rules out wrappers and twins for the usual trace, whose calls follow one another right beneath an agent. */
function arePlainlyApart(calls: SpanSummary[], parents: Parents): boolean {
  return calls.every((call, index) => {
    const parent = parents.get(call);
    if ((parent && !endsWrapping(parent)) || (index > 0 && (calls[index - 1]?.endNs ?? 0n) > call.startNs))
      return false;
    for (let earlier = 0; earlier < index && call.responseId !== null; earlier++) {
      if (calls[earlier]?.responseId === call.responseId) return false;
    }
    return true;
  });
}

function excludeRepeatedCalls(
  type: SpanType,
  spans: SpanSummary[],
  parents: Parents,
  reasons: Map<SpanSummary, UncountedReason>,
): void {
  const calls = spans.filter((span) => span.type === type);
  if (calls.length < 2 || (calls.length <= FEW_SPANS && arePlainlyApart(calls, parents))) return;
  climb(calls.filter(hasUsage), parents, (above) => {
    if (above.type === type && !reasons.has(above)) reasons.set(above, 'wrapper');
    return !endsWrapping(above);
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
  const overlap = calls.some((call, index) => index > 0 && (calls[index - 1]?.endNs ?? 0n) > call.startNs);
  if (overlap && kept.size > 0) excludeWrappersBeside(calls, reasons);
}

/** The spans whose usage must stay out of the totals, and why. `all` is in start order. */
export function findUncounted(all: SpanSummary[], parents: Parents): Map<SpanSummary, UncountedReason> {
  const reasons = new Map<SpanSummary, UncountedReason>();
  for (const span of all) if (isImplausible(span.usage, span.price?.cost)) reasons.set(span, 'implausible');
  // Without them, so that a sound record of the same call counts in their place.
  const spans = reasons.size > 0 ? all.filter((span) => !reasons.has(span)) : all;
  excludeRepeatedCalls('llm_call', spans, parents, reasons);
  excludeRepeatedCalls('embedding', spans, parents, reasons);

  const others = spans.filter((span) => span.type !== 'llm_call' && span.type !== 'embedding' && hasUsage(span));
  if (others.length === 0) return reasons;
  if (spans.some((span) => span.type === 'llm_call' && hasUsage(span))) {
    for (const span of others) reasons.set(span, 'summary');
  } else {
    // No call has usage, so the innermost of the others are the only record of it.
    climb(others, parents, (above) => {
      if (above.type !== 'embedding' && hasUsage(above) && !reasons.has(above)) reasons.set(above, 'summary');
      return true;
    });
  }
  return reasons;
}
