import type { UncountedReason } from '../model/span.js';
import { HOUR_MS } from '../model/time.js';
import type { SpanSummary, UsageShare } from '../model/trace.js';
import { addTokens } from '../model/usage.js';
import { cacheSaving } from '../pricing/cost.js';
import { hasUsage } from './counting.js';
import type { Extent } from './trace-extent.js';
import { quarterOf } from './usage-buckets.js';

/** Looking through this many costs less than a key. */
const FEW_SHARES = 8;

/** Finds or begins the share that a span belongs to. */
class Shares {
  readonly all: UsageShare[] = [];
  /** Those past the first few. */
  private later: Map<string, UsageShare> | undefined;

  of(span: SpanSummary, startNs: bigint, unpriced: boolean): UsageShare {
    const hour = quarterOf(startNs) / HOUR_MS;
    const embedding = span.type === 'embedding';
    const provider = span.provider ?? '';
    const model = span.model ?? '';
    for (let index = 0; index < this.all.length && index < FEW_SHARES; index++) {
      const share = this.all[index] as UsageShare;
      const isNamedAlike = share.model === model && share.provider === provider && share.embedding === embedding;
      if (isNamedAlike && share.hour === hour && share.unpricedCalls > 0 === unpriced) return share;
    }
    if (this.all.length < FEW_SHARES) return this.begin(hour, embedding, provider, model);
    const key = `${hour} ${embedding} ${unpriced} ${provider}\0${model}`;
    this.later ??= new Map();
    const share = this.later.get(key) ?? this.begin(hour, embedding, provider, model);
    this.later.set(key, share);
    return share;
  }

  private begin(hour: number, embedding: boolean, provider: string, model: string): UsageShare {
    // biome-ignore format: a row of zeros
    const share = {
      hour, embedding, provider, model,
      calls: 0, unpricedCalls: 0, input: 0, output: 0, cacheRead: 0, cacheWrite: 0, thinking: 0, cost: 0n, cacheSaving: 0n,
    };
    this.all.push(share);
    return share;
  }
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
  const shares = new Shares();
  for (const span of spans) {
    const { type, usage, price } = span;
    const isCall = type === 'llm_call' || type === 'embedding';
    if ((!isCall && !hasUsage(span)) || uncounted.has(span)) continue;
    const isStray = span.startNs < extent.startNs || span.startNs > extent.lastActiveNs;
    const share = shares.of(span, isStray ? extent.startNs : span.startNs, !price && hasUsage(span));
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
  return shares.all;
}
