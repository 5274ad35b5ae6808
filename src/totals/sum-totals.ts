import { recordOf } from '../model/record-of.js';
import type { UncountedReason } from '../model/span.js';
import type { SpanSummary, Totals, UsageShare } from '../model/trace.js';
import { addTokens, SUMMED_TOKENS } from '../model/usage.js';
import { isToolCall } from './tool-calls.js';

const NOTHING: Totals = {
  spanCount: 0,
  llmCallCount: 0,
  toolCallCount: 0,
  errorCount: 0,
  ...recordOf(SUMMED_TOKENS, 'field', () => 0),
  cost: 0n,
  unpricedCallCount: 0,
  uncertainCallCount: 0,
  unmeteredCallCount: 0,
  embeddingTokens: 0,
  embeddingCost: 0n,
  unpricedEmbeddingCount: 0,
};

/** Tokens and money come from the shares, so that a trace and usage cannot disagree. */
export function sumTotals(
  spans: SpanSummary[],
  uncounted: Map<SpanSummary, UncountedReason>,
  shares: UsageShare[],
): Totals {
  const totals = { ...NOTHING };
  totals.spanCount = spans.length;
  for (const span of spans) {
    if (span.status === 'error') totals.errorCount++;
    if (isToolCall(span, uncounted)) totals.toolCallCount++;
  }
  for (const share of shares) {
    totals.uncertainCallCount += share.uncertainCalls;
    if (share.embedding) {
      totals.embeddingTokens = addTokens(totals.embeddingTokens, share.input);
      totals.embeddingCost += share.cost;
      totals.unpricedEmbeddingCount += share.unpricedCalls;
    } else {
      for (const { kind, field } of SUMMED_TOKENS) totals[field] = addTokens(totals[field], share[kind]);
      totals.llmCallCount += share.calls;
      totals.cost += share.cost;
      totals.unpricedCallCount += share.unpricedCalls;
      totals.unmeteredCallCount += share.unmeteredCalls;
    }
  }
  return totals;
}
