import { ownFigures } from '../model/figures.js';
import { isCall } from '../model/response-id.js';
import type { Figures } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { hasTokens } from '../model/usage.js';
import { tierRank } from './merge-facts.js';
import { type Calls, join, soleCalls } from './records.js';
import { addsUp, cachedOf, hasUsage, mayBeOneModel } from './same-call.js';
import { nearestAbove, type Parents } from './span-tree.js';

/** Whether a summary of one call has what that lacks. Only where it is the trace's one is all its usage that call's. */
function completes(summary: Figures, call: Figures, isOnly: boolean): boolean {
  // Tokens that name no model have no price until the call names it.
  if (!hasUsage(call)) return isOnly && summary.model === null && summary.price === null;
  const addsCost = (summary.price && !call.price) || (summary.reportedCostTrusted && !call.reportedCostTrusted);
  if (!hasTokens(summary.usage)) return isOnly && addsCost;
  const addsFacts =
    cachedOf(summary.usage) > cachedOf(call.usage) ||
    tierRank(summary) > tierRank(call) ||
    (summary.units && !call.units);
  return Boolean(addsCost || addsFacts) && addsUp(summary, [call], 'every');
}

/** An agent or a step that made one call is a record of it too. */
export function joinSummaries(spans: SpanSummary[], parents: Parents, found: Calls): void {
  const isSummary = (span: SpanSummary) => !isCall(span) && hasUsage(span) && !found.uncounted.has(span);
  const summaries = spans.filter(isSummary);
  if (summaries.length === 0) return;
  const calls = spans.filter((span) => span.type === 'llm_call' && !found.uncounted.has(span));
  for (const [summary, call] of soleCalls(calls, nearestAbove(parents, isSummary))) {
    if (!call || summary.type === 'tool_call' || !mayBeOneModel(summary, ownFigures(call))) continue;
    if (completes(summary, ownFigures(call), summaries.length === 1)) join(found, call, summary);
  }
}
