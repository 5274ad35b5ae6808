import { STANDARD_TIER } from '../model/billing.js';
import { isCall } from '../model/response-id.js';
import type { Branch, UncountedReason } from '../model/span.js';
import { HOUR_MS } from '../model/time.js';
import { NO_SHARE, type SpanSummary, type UsageShare } from '../model/trace.js';
import { addTokens, SUMMED_TOKENS } from '../model/usage.js';
import { cacheSaving, feesOf } from '../pricing/cost.js';
import { type Branches, TRUNK } from './branches.js';
import { hasUsage } from './same-call.js';
import { isToolCall } from './tool-calls.js';
import type { Extent } from './trace-extent.js';
import { quarterOf } from './usage-buckets.js';

function shareOf(shares: Map<string, UsageShare>, span: SpanSummary, startNs: bigint, branch: Branch): UsageShare {
  const hour = quarterOf(startNs) / HOUR_MS;
  const embedding = span.type === 'embedding';
  const provider = span.provider ?? '';
  const model = span.model ?? '';
  const agentId = branch.branchAgentId ?? '';
  const labels = branch.branchLabels ?? '';
  const serviceTier = span.serviceTier === STANDARD_TIER ? '' : (span.serviceTier ?? '');
  const names = `${provider}\0${model}\0${agentId}\0${labels}\0${serviceTier}`;
  const key = `${hour} ${embedding} ${!span.price && hasUsage(span)} ${names}`;
  const share = shares.get(key) ?? { ...NO_SHARE, hour, embedding, provider, model, serviceTier, agentId, labels };
  shares.set(key, share);
  return share;
}

/** Like the rest of a trace's tool calls, those of its branches count at its start. */
function toolShares(tools: SpanSummary[], { startNs }: Extent, branches: Branches): UsageShare[] {
  const hour = quarterOf(startNs) / HOUR_MS;
  const shares = new Map<string, UsageShare>();
  for (const { id } of tools) {
    const branch = branches.get(id);
    if (!branch) continue;
    const names = { agentId: branch.branchAgentId ?? '', labels: branch.branchLabels ?? '' };
    const key = `${names.agentId}\0${names.labels}`;
    shares.set(key, { ...NO_SHARE, hour, ...names, toolCalls: (shares.get(key)?.toolCalls ?? 0) + 1 });
  }
  return Array.from(shares.values());
}

/**
 * A trace's counted usage, split by the quarter of an hour in which each call started, its model, tier, agent and labels.
 * A call with a stray time counts at the trace's start. Unpriced calls have shares of their own,
 * so that their tokens can be told apart.
 */
export function usageShares(
  spans: SpanSummary[],
  uncounted: Map<SpanSummary, UncountedReason>,
  extent: Extent,
  branches: Branches,
): UsageShare[] {
  const shares = new Map<string, UsageShare>();
  for (const span of spans) {
    const { usage, price } = span;
    if ((!isCall(span) && !hasUsage(span)) || uncounted.has(span)) continue;
    const isStray = span.startNs < extent.startNs || span.startNs > extent.lastActiveNs;
    const share = shareOf(shares, span, isStray ? extent.startNs : span.startNs, branches.get(span.id) ?? TRUNK);
    if (isCall(span)) share.calls++;
    if (!hasUsage(span)) {
      if (!share.embedding) share.unmeteredCalls++;
      continue;
    }
    for (const { kind } of SUMMED_TOKENS) share[kind] = addTokens(share[kind], usage[kind]);
    if (price) share.cost += price.cost;
    else share.unpricedCalls++;
    if (price?.caveats.length) share.uncertainCalls++;
    if (price?.rates) share.cacheSaving += cacheSaving(span, price.rates);
    if (price?.rates && span.units) share.fees += feesOf(span, price.rates);
  }
  if (branches.size === 0) return Array.from(shares.values());
  const tools = spans.filter((span) => isToolCall(span, uncounted));
  return [...shares.values(), ...toolShares(tools, extent, branches)];
}
