import type { UncountedReason } from '../model/span.js';
import { HOUR_MS } from '../model/time.js';
import type { SpanSummary, UsageShare } from '../model/trace.js';
import { addTokens } from '../model/usage.js';
import { cacheSaving } from '../pricing/cost.js';
import { hasUsage } from './counting.js';
import { quarterOf } from './usage-buckets.js';

/**
 * A trace's counted usage, split by the quarter of an hour in which each call started and by its model.
 * Unpriced calls have shares of their own, so that their tokens can be told apart.
 */
export function usageShares(spans: SpanSummary[], uncounted: Map<SpanSummary, UncountedReason>): UsageShare[] {
  const shares = new Map<string, UsageShare>();
  let share: UsageShare | undefined;
  for (const span of spans) {
    const { type, usage, price } = span;
    const isCall = type === 'llm_call' || type === 'embedding';
    if ((!isCall && !hasUsage(span)) || uncounted.has(span)) continue;
    const hour = quarterOf(span.startNs) / HOUR_MS;
    const embedding = type === 'embedding';
    const provider = span.provider ?? '';
    const model = span.model ?? '';
    const unpriced = !price && hasUsage(span);
    const isLikeLast =
      share?.hour === hour &&
      share.model === model &&
      share.provider === provider &&
      share.embedding === embedding &&
      share.unpricedCalls > 0 === unpriced;
    if (!share || !isLikeLast) {
      const key = `${hour} ${embedding} ${unpriced} ${provider}\0${model}`;
      share = shares.get(key) ?? blankShare(hour, embedding, provider, model);
      shares.set(key, share);
    }
    if (isCall) share.calls++;
    if (!hasUsage(span)) continue;
    share.input = addTokens(share.input, usage.input);
    share.output = addTokens(share.output, usage.output);
    share.cacheRead = addTokens(share.cacheRead, usage.cacheRead);
    share.cacheWrite = addTokens(share.cacheWrite, usage.cacheWrite);
    share.thinking = addTokens(share.thinking, usage.thinking);
    if (price) share.cost += price.cost;
    else share.unpricedCalls++;
    if (price?.rates) share.cacheSaving += cacheSaving(usage, price.rates);
  }
  return Array.from(shares.values());
}

function blankShare(hour: number, embedding: boolean, provider: string, model: string): UsageShare {
  // biome-ignore format: a row of zeros
  return {
    hour, embedding, provider, model,
    calls: 0, unpricedCalls: 0, input: 0, output: 0, cacheRead: 0, cacheWrite: 0, thinking: 0, cost: 0n, cacheSaving: 0n,
  };
}
