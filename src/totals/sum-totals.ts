import type { UncountedReason } from '../model/span.js';
import type { SpanSummary, Totals } from '../model/trace.js';
import { addTokens } from '../model/usage.js';
import { hasUsage } from './counting.js';

export function sumTotals(spans: SpanSummary[], uncounted: Map<SpanSummary, UncountedReason>): Totals {
  const totals: Totals = {
    spanCount: spans.length,
    llmCallCount: 0,
    toolCallCount: 0,
    errorCount: 0,
    inputTokens: 0,
    outputTokens: 0,
    cacheReadTokens: 0,
    cacheWriteTokens: 0,
    thinkingTokens: 0,
    cost: 0n,
    unpricedCallCount: 0,
    unmeteredCallCount: 0,
    embeddingTokens: 0,
    embeddingCost: 0n,
    unpricedEmbeddingCount: 0,
  };
  for (const span of spans) {
    const { type, usage, price } = span;
    if (span.status === 'error') totals.errorCount++;
    if (type === 'tool_call') totals.toolCallCount++;
    if (uncounted.has(span)) continue;
    if (type === 'llm_call') totals.llmCallCount++;
    if (!hasUsage(span)) {
      if (type === 'llm_call') totals.unmeteredCallCount++;
    } else if (type === 'embedding') {
      totals.embeddingTokens = addTokens(totals.embeddingTokens, usage.input);
      if (price) totals.embeddingCost += price.cost;
      else totals.unpricedEmbeddingCount++;
    } else {
      totals.inputTokens = addTokens(totals.inputTokens, usage.input);
      totals.outputTokens = addTokens(totals.outputTokens, usage.output);
      totals.cacheReadTokens = addTokens(totals.cacheReadTokens, usage.cacheRead);
      totals.cacheWriteTokens = addTokens(totals.cacheWriteTokens, usage.cacheWrite);
      totals.thinkingTokens = addTokens(totals.thinkingTokens, usage.thinking);
      if (price) totals.cost += price.cost;
      else totals.unpricedCallCount++;
    }
  }
  return totals;
}
