import type { UncountedReason } from '../model/span.js';
import { HOUR_MS } from '../model/time.js';
import { NO_SHARE, type SpanSummary, type UsageShare } from '../model/trace.js';
import { addTokens, SUMMED_TOKENS } from '../model/usage.js';
import { cacheSaving } from '../pricing/cost.js';
import { hasUsage } from './counting.js';
import type { Extent } from './trace-extent.js';
import { quarterOf } from './usage-buckets.js';

function shareOf(shares: Map<string, UsageShare>, span: SpanSummary, startNs: bigint): UsageShare {
  const hour = quarterOf(startNs) / HOUR_MS;
  const embedding = span.type === 'embedding';
  const provider = span.provider ?? '';
  const model = span.model ?? '';
  const key = `${hour} ${embedding} ${!span.price && hasUsage(span)} ${provider}\0${model}`;
  const share = shares.get(key) ?? { ...NO_SHARE, hour, embedding, provider, model };
  shares.set(key, share);
  return share;
}

/**
 * A trace's counted usage, split by the quarter of an hour in which each call started and by its model.
 * A call with a stray time counts at the trace's start. Unpriced calls have shares of their own,
 * so that their tokens can be told apart.
 */
export function usageShares(
  spans: SpanSummary[],
  uncounted: Map<SpanSummary, UncountedReason>,
  extent: Extent,
): UsageShare[] {
  const shares = new Map<string, UsageShare>();
  for (const span of spans) {
    const { type, usage, price } = span;
    const isCall = type === 'llm_call' || type === 'embedding';
    if ((!isCall && !hasUsage(span)) || uncounted.has(span)) continue;
    const isStray = span.startNs < extent.startNs || span.startNs > extent.lastActiveNs;
    const share = shareOf(shares, span, isStray ? extent.startNs : span.startNs);
    if (isCall) share.calls++;
    if (!hasUsage(span)) continue;
    for (const { kind } of SUMMED_TOKENS) share[kind] = addTokens(share[kind], usage[kind]);
    if (price) share.cost += price.cost;
    else share.unpricedCalls++;
    if (price?.rates) share.cacheSaving += cacheSaving(usage, price.rates);
  }
  return Array.from(shares.values());
}
