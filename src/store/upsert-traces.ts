import type { Declaration } from '../model/declaration.js';
import { formatUsd } from '../model/money.js';
import { durationMs, formatTime } from '../model/time.js';
import type { TraceKey, TraceSummary } from '../model/trace.js';
import type { Client } from './database.js';
import { storeDeclaration, storeShare } from './trace-documents.js';

/** Where a trace's spans are, and how often they have changed. */
export interface TracePlace extends TraceKey {
  traceDay: string;
  revision: number;
}

export interface TraceWrite extends TracePlace {
  receivedAtMs: number;
  summary: TraceSummary;
  declared?: Declaration;
}

export const keyOf = (org: string, traceId: string): string => traceId + org;

const isoTime = (ms: number): string => new Date(ms).toISOString();

function toRow({ org, id, traceDay, revision, receivedAtMs, summary, declared }: TraceWrite, changedAt: string) {
  const { totals, startNs, endNs } = summary;
  return {
    id,
    org,
    trace_day: traceDay,
    revision,
    received_at: isoTime(receivedAtMs),
    settle_at: summary.settlesAtMs === null ? null : isoTime(summary.settlesAtMs),
    changed_at: changedAt,
    declared: declared && storeDeclaration(declared),
    external_id: summary.externalId,
    parent_trace_id: summary.parentTraceId,
    name: summary.name,
    status: summary.status,
    incomplete: summary.incomplete,
    error: summary.error,
    service_name: summary.serviceName,
    agent_id: summary.agentId,
    user_id: summary.userId,
    session_key: summary.sessionKey,
    run_id: summary.runId,
    channel: summary.channel,
    models: summary.models,
    start_time: formatTime(startNs - (startNs % 1000n)),
    start_nanos: Number(startNs % 1000n),
    end_time: endNs === null ? null : formatTime(endNs - (endNs % 1000n)),
    end_nanos: endNs === null ? null : Number(endNs % 1000n),
    duration_ms: durationMs(startNs, endNs),
    input_preview: summary.inputPreview,
    output_preview: summary.outputPreview,
    span_count: totals.spanCount,
    llm_call_count: totals.llmCallCount,
    tool_call_count: totals.toolCallCount,
    error_count: totals.errorCount,
    total_input_tokens: totals.inputTokens,
    total_output_tokens: totals.outputTokens,
    total_cache_read_tokens: totals.cacheReadTokens,
    total_cache_creation_tokens: totals.cacheWriteTokens,
    total_thinking_tokens: totals.thinkingTokens,
    total_cost: formatUsd(totals.cost),
    unpriced_call_count: totals.unpricedCallCount,
    unmetered_call_count: totals.unmeteredCallCount,
    embedding_tokens: totals.embeddingTokens,
    embedding_cost: formatUsd(totals.embeddingCost),
    unpriced_embedding_count: totals.unpricedEmbeddingCount,
    usage_shares: summary.shares.map(storeShare),
  };
}

const SUMMARY_COLUMNS = `
  changed_at external_id parent_trace_id name status incomplete error service_name agent_id user_id session_key run_id channel models
  start_time start_nanos end_time end_nanos duration_ms input_preview output_preview
  span_count llm_call_count tool_call_count error_count total_input_tokens total_output_tokens
  total_cache_read_tokens total_cache_creation_tokens total_thinking_tokens total_cost
  unpriced_call_count unmetered_call_count embedding_tokens embedding_cost unpriced_embedding_count usage_shares`
  .trim()
  .split(/\s+/);

const UPSERT = `
  INSERT INTO traces AS t
  SELECT * FROM json_populate_recordset(NULL::traces, $1)
  ON CONFLICT (id, org) DO UPDATE SET`;

/** A large trace costs more to total, so it waits longer and takes in more changes at once. */
const nextLook = (spanCount: string): string =>
  `$2::timestamptz + least(${spanCount} / 25, 1000) * interval '1 millisecond'`;

const add = (loser: string, winner: string): string => `${UPSERT}
    declared = coalesce(${loser}.declared || ${winner}.declared, t.declared, excluded.declared),
    revision = t.revision + 1,
    received_at = excluded.received_at,
    settle_at = least(t.settle_at, ${nextLook('t.span_count')})
  RETURNING org, id, trace_day AS "traceDay", revision`;

const ADD = { stored: add('excluded', 't'), given: add('t', 'excluded') };

const SETTLE = `${UPSERT}
    ${SUMMARY_COLUMNS.map((column) => `${column} = excluded.${column}`).join(', ')},
    settle_at = CASE WHEN t.revision = excluded.revision THEN excluded.settle_at ELSE ${nextLook('excluded.span_count')} END`;

/** Key order, so that two transactions sharing traces cannot deadlock. */
function parameters(traces: Iterable<TraceWrite>, nowMs: number): [rows: string, now: string] {
  const now = isoTime(nowMs);
  const sorted = Array.from(traces).sort((a, b) => (keyOf(a.org, a.id) < keyOf(b.org, b.id) ? -1 : 1));
  return [JSON.stringify(sorted.map((trace) => toRow(trace, now))), now];
}

/**
 * Inserts the traces that are new, and marks the others for the aggregator. Returns where each one is; a revision
 * above 0 says that it was there before. All stay locked to the end of the transaction.
 * `prefer` settles a part of a declaration that is both stored and given.
 */
export async function addTraces(
  client: Client,
  traces: Iterable<TraceWrite>,
  nowMs: number,
  prefer: keyof typeof ADD,
): Promise<TracePlace[]> {
  const { rows } = await client.query<TracePlace>(ADD[prefer], parameters(traces, nowMs));
  return rows;
}

/** Writes new totals. A trace whose revision has moved on since it was read stays marked. */
export async function settleTraces(client: Client, traces: TraceWrite[], nowMs: number): Promise<void> {
  await client.query(SETTLE, parameters(traces, nowMs));
}
