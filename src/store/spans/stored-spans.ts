import type { EncodedSpan } from '../../model/encoded-span.js';
import { PREVIEW_CHARACTERS, type SpanSummary } from '../../model/trace.js';
import type { Client } from '../database.js';
import type { TracePlace } from '../traces/trace-columns.js';
import { keyOf } from '../traces/upsert-traces.js';
import { IDENTITY_COLUMNS, type SummaryRow, summaryOf, USAGE_COLUMNS } from './span-row.js';

export interface SpanKey {
  org: string;
  traceDay: string;
  traceId: string;
  id: string;
}

/** `keyLists` as parameters $1 to $4, and the names that a statement gives them as the rows `k`. */
export const KEY_LISTS = '$1::uuid[], $2::bytea[], $3::text[], $4::date[]';
export const KEY_NAMES = 'trace_id, span_id, org, trace_day';
/**
 * The first condition lets Postgres skip partitions. One like it on the trace id would be applied to every probe of
 * the index, which makes the statement quadratic.
 */
export const MATCHES_KEY = `s.trace_day = ANY($4)
  AND (s.trace_id, s.span_id, s.org, s.trace_day) = (k.trace_id, k.span_id, k.org, k.trace_day)`;

export function keyLists(keys: SpanKey[]): string[][] {
  return [
    keys.map((key) => key.traceId),
    keys.map((key) => `\\x${key.id}`),
    keys.map((key) => key.org),
    keys.map((key) => key.traceDay),
  ];
}

/** Returns the trace id and span id, joined, of each deleted span that was finished. */
export async function deleteSpans(client: Client, keys: SpanKey[]): Promise<Set<string>> {
  if (keys.length === 0) return new Set();
  const { rows } = await client.query<{ trace_id: string; span_id: string; status: string }>(
    `DELETE FROM spans s USING unnest(${KEY_LISTS}) AS k (${KEY_NAMES}) WHERE ${MATCHES_KEY}
     RETURNING s.trace_id, s.span_id, s.status`,
    keyLists(keys),
  );
  return new Set(rows.filter((row) => row.status !== 'running').map((row) => row.trace_id + row.span_id));
}

/**
 * Leaves out the spans that are stored already, and deletes the running selves of those that have now finished.
 * The caller holds their traces' locks, so nobody can store them in the meantime.
 */
export async function withoutStored(client: Client, spans: EncodedSpan[]): Promise<EncodedSpan[]> {
  const { rows } = await client.query<{ position: number; running: boolean }>(
    `SELECT k.position, s.status = 'running' AS running
     FROM unnest(${KEY_LISTS}) WITH ORDINALITY AS k (${KEY_NAMES}, position)
     JOIN spans s ON ${MATCHES_KEY}`,
    keyLists(spans),
  );
  const storedAsRunning = new Map(rows.map((row) => [spans[row.position - 1], row.running]));
  const finishes = (span: EncodedSpan) => storedAsRunning.get(span) === true && span.status !== 'running';
  await deleteSpans(client, spans.filter(finishes));
  return spans.filter((span) => !storedAsRunning.has(span) || finishes(span));
}

// A little more than a trace keeps, so that the cut falls between the same characters as on the whole text.
const PREVIEW_READ = PREVIEW_CHARACTERS + 2;

/** The spans of each trace, by `keyOf`, with as much as their totals need. */
export async function readSummaries(
  client: Client,
  traces: Omit<TracePlace, 'revision'>[],
): Promise<Map<string, SpanSummary[]>> {
  if (traces.length === 0) return new Map();
  const { rows } = await client.query<SummaryRow>(
    `SELECT trace_id, span_id, org, parent_span_id, name, span_type, status, error,
       start_time, start_nanos, end_time, end_nanos, ${IDENTITY_COLUMNS},
       provider, model, request_model, response_id, ${USAGE_COLUMNS}, service_tier, units, billing, ttft_ms,
       labels, resource_labels, agent_of_resource, branch_agent_id, branch_labels,
       total_cost, cost_source, cost_caveats, reported_cost, reported_cost_trusted, uncounted_reason, own_figures,
       tool_name, tool_call_id,
       CASE WHEN cache_read_tokens > 0 OR cache_creation_tokens > 0 OR units IS NOT NULL THEN rates END AS rates,
       substr(input_preview, 1, ${PREVIEW_READ}) AS input_preview, substr(output_preview, 1, ${PREVIEW_READ}) AS output_preview
     FROM spans WHERE trace_id = ANY($1) AND trace_day = ANY($2)`,
    [traces.map((trace) => trace.id), Array.from(new Set(traces.map((trace) => trace.traceDay)))],
  );
  const summaries = new Map<string, SpanSummary[]>(traces.map((trace) => [keyOf(trace.org, trace.id), []]));
  for (const row of rows) summaries.get(keyOf(row.org, row.trace_id))?.push(summaryOf(row));
  return summaries;
}
