import { STANDARD_TIER } from '../model/billing.js';
import { binIn, binOf, PER_COUNT, TIMED, type Timing } from '../model/latency.js';
import type { SpanType, Status } from '../model/span.js';
import { HOUR_MS } from '../model/time.js';
import type { SpanSummary, TraceSummary } from '../model/trace.js';
import type { Branches } from './branches.js';
import type { Counted } from './counting.js';
import type { Parents } from './span-tree.js';
import type { Extent } from './trace-extent.js';
import { QUARTER_MS, quarterOf } from './usage-buckets.js';

const PLACES: Partial<Record<SpanType, number>> = {
  llm_call: TIMED.indexOf('model'),
  tool_call: TIMED.indexOf('tool'),
  agent: TIMED.indexOf('agent'),
  embedding: TIMED.indexOf('embedding_model'),
};

/** Frameworks put a few spans of their own between two records of one run. */
const MOST_BETWEEN = 16;

interface TimedSpans extends Pick<Counted, 'uncounted' | 'others'> {
  /** In start order. */
  spans: readonly SpanSummary[];
  parents: Parents;
  branches: Branches;
  extent: Extent;
}

/** A span of the same agent above it is the same run, unless a tool was called between them. */
function isRun(span: SpanSummary, parents: Parents): boolean {
  if (span.agentId === null) return false;
  let above = parents.get(span);
  for (let steps = 0; above && above.type !== 'tool_call' && steps < MOST_BETWEEN; steps++) {
    if (above.type === 'agent' && above.agentId !== null) return above.agentId !== span.agentId;
    above = parents.get(above);
  }
  return true;
}

function count(counts: number[], bin: number): void {
  const index = counts.findIndex((counted) => binIn(counted) === bin);
  if (index < 0) counts.push(PER_COUNT + bin);
  else counts[index] = (counts[index] ?? 0) + PER_COUNT;
}

const binOfRun = (status: Status, startNs: bigint, endNs: bigint) =>
  binOf(status === 'error' ? 'failed' : 'succeeded', Number(endNs - startNs));

/** How long a trace's calls and its agents' runs took, each once, in the quarter of an hour in which it started. */
export function timingsOf(
  { spans, parents, uncounted, others, branches, extent }: TimedSpans,
  trace: Pick<TraceSummary, 'agentId' | 'status' | 'endNs'> | undefined,
): Timing[] {
  const timings = new Map<string, Timing>();
  const firstMs = quarterOf(extent.startNs);
  const isInOneQuarter = quarterOf(extent.lastActiveNs) < firstMs + QUARTER_MS;
  let hasRun = false;
  for (const span of spans) {
    const { type, startNs, endNs } = span;
    const place = PLACES[type];
    if (place === undefined || (type === 'agent' ? !isRun(span, parents) : uncounted.has(span))) continue;
    hasRun ||= type === 'agent';
    // A span with a stray time, or without an end, has no duration to speak of.
    if (endNs === null || startNs < extent.startNs || endNs > extent.lastActiveNs) continue;

    const hour = (isInOneQuarter ? firstMs : quarterOf(startNs)) / HOUR_MS;
    const isModel = type === 'llm_call' || type === 'embedding';
    const key = (isModel ? span.model : type === 'tool_call' ? span.toolName : null) ?? '';
    const branch = branches.get(span.id);
    const agentId = branch?.branchAgentId ?? '';
    const labels = branch?.branchLabels ?? '';
    const provider = (isModel && span.provider) || '';
    const tier = (isModel && span.serviceTier !== STANDARD_TIER && span.serviceTier) || '';
    const names = `${isInOneQuarter ? '' : hour}${type}\0${key}\0${agentId}\0${provider}\0${tier}\0${labels}`;
    const known = timings.get(names);
    const counts = known?.[7] ?? [];
    if (!known) timings.set(names, [hour, place, key, agentId, provider, tier, labels, counts]);
    count(counts, binOfRun(span.status, startNs, endNs));
    if (type !== 'llm_call') continue;
    const ttftMs = span.ttftMs ?? others.get(span)?.find((record) => record.ttftMs !== null)?.ttftMs;
    if (ttftMs) count(counts, binOf('firstToken', ttftMs * 1e6));
  }

  // Without a span for its run, the agent's run is the whole trace.
  const hasAgent = trace?.agentId !== null || spans.some((span) => span.type === 'agent');
  if (hasRun || !hasAgent || trace?.endNs == null) return Array.from(timings.values());
  const counts = [PER_COUNT + binOfRun(trace.status, extent.startNs, trace.endNs)];
  return [...timings.values(), [firstMs / HOUR_MS, TIMED.indexOf('agent'), '', '', '', '', '', counts]];
}
