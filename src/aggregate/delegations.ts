import { batchesOf } from '../model/batches.js';
import type { DelegationStatus } from '../model/delegation.js';
import type { StoredSpan } from '../model/encoded-span.js';
import { toTraceId } from '../model/ids.js';
import type { Status } from '../model/span.js';
import { durationMs } from '../model/time.js';
import type { SpanSummary, Totalled, TraceKey, TraceSummary } from '../model/trace.js';
import { NATIVE_SCOPE } from '../normalise/native/read-batch.js';
import { asText } from '../normalise/span-view.js';
import { label } from '../redact/capture.js';
import type { Client } from '../store/database.js';
import type { OwnedDelegation } from '../store/delegations/delegation-row.js';
import { type AgentSpanDetail, detailKey, readAgentSpans } from '../store/delegations/delegation-spans.js';
import { deleteLostDelegations, fillInUsers, saveFoundDelegations } from '../store/delegations/delegation-writes.js';
import type { SpanKey } from '../store/spans/stored-spans.js';
import { findHandovers, type Handover, mayHaveHandovers } from '../totals/find-handovers.js';

/** A large trace may have thousands, each with long previews. */
const RECORDS_AT_ONCE = 500;

const STATUS_OF: Record<Status, DelegationStatus> = {
  running: 'running',
  success: 'completed',
  error: 'failed',
  cancelled: 'cancelled',
};

interface Candidate extends Handover, SpanKey {
  trace: TraceSummary;
}

/** A new trace is totalled from the spans in hand. One that is totalled again may have only their summaries. */
const isInHand = (span: SpanSummary): span is StoredSpan => 'scope' in span;

function outlives(span: SpanSummary, above: SpanSummary): boolean {
  return above.endNs !== null && (span.endNs === null || span.endNs > above.endNs);
}

function toRecord(candidate: Candidate, detail: AgentSpanDetail | undefined): OwnedDelegation[] {
  const { org, traceId, trace, span, source } = candidate;
  const sourceAgentId = label(source ? source.agentId : (asText(detail?.delegatedBy) ?? null));
  const targetAgentId = label(candidate.agentId);
  if (!detail || !sourceAgentId || !targetAgentId) return [];
  // A cancelled run may never finish its spans.
  const outcome = !source || (span.status === 'running' && trace.status === 'cancelled') ? trace : span;
  const record: OwnedDelegation = {
    org,
    id: toTraceId(`delegation:${traceId}:${span.id}`),
    foundIn: traceId,
    sourceAgentId,
    targetAgentId,
    teamId: null,
    teamTaskId: null,
    userId: (span.userId ?? trace.userId) || null,
    traceId: source ? traceId : trace.parentTraceId,
    childTraceId: source ? null : traceId,
    spanId: span.id,
    mode: source && outlives(span, source.span) ? 'async' : 'sync',
    status: STATUS_OF[outcome.status],
    task: detail.input ?? (source ? null : trace.inputPreview),
    result: detail.output ?? (source ? null : trace.outputPreview),
    error: outcome.error,
    iterations: null,
    durationMs: durationMs(span.startNs, outcome.endNs),
    metadata: {},
    createdNs: span.startNs,
    completedNs: outcome.endNs,
  };
  return [record];
}

/** All but an OTLP trace that its first commit totals, which is the hot path. */
function mayHaveRecords({ before, recounted, spans: [span] }: Totalled): boolean {
  return before !== null || recounted !== undefined || !span || (isInHand(span) && span.scope.name === NATIVE_SCOPE);
}

function usersOf(traces: Totalled[]) {
  return traces
    .filter(mayHaveRecords)
    .flatMap(({ org, id, after }) => (after?.userId ? [{ org, id, userId: after.userId }] : []));
}

/** Keeps the delegations that these traces' spans show, and no others, whatever they showed before. */
export async function recordDelegations(client: Client, traces: Totalled[]): Promise<void> {
  const candidates: Candidate[] = [];
  for (const { org, id: traceId, traceDay, after: trace, spans } of traces) {
    if (!trace || !mayHaveHandovers(spans, trace)) continue;
    for (const handover of findHandovers(spans, trace)) {
      candidates.push({ ...handover, org, traceId, traceDay, id: handover.span.id, trace });
    }
  }
  const kept: TraceKey[] = [];
  for (const batch of batchesOf(candidates, RECORDS_AT_ONCE)) {
    const stored = await readAgentSpans(
      client,
      batch.filter(({ span }) => !isInHand(span)),
    );
    const records = batch.flatMap((each) =>
      toRecord(each, isInHand(each.span) ? each.span : stored.get(detailKey(each))),
    );
    await saveFoundDelegations(client, records);
    for (const { org, id } of records) kept.push({ org, id });
  }
  // New traces have nothing to lose, so a commit of spans never pays for this.
  const retotalled = traces.filter((trace) => trace.before !== null && !trace.isAddition);
  await deleteLostDelegations(client, retotalled, kept);
  await fillInUsers(client, usersOf(traces));
}
