// The spans that content from log events is waiting for.
import type { SpanContent } from '../../normalise/logs/content-log.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from '../spans/stored-spans.js';
import { keyOf } from '../traces/trace-keys.js';

export type AwaitedSpan = Omit<SpanKey, 'traceDay'>;

const KEYS = 'SELECT * FROM unnest($1::text[], $2::uuid[], $3::bytea[])';
const keysOf = (spans: AwaitedSpan[]) => [...columnsOf(spans, 'org', 'traceId'), spans.map(({ id }) => `\\x${id}`)];

export async function awaitSpans(client: Client, spans: AwaitedSpan[]): Promise<void> {
  await client.query(
    `INSERT INTO awaited_spans (org, trace_id, span_id) SELECT DISTINCT * FROM (${KEYS}) k ORDER BY 1, 2, 3
     ON CONFLICT (org, trace_id, span_id) DO UPDATE SET since = excluded.since, look_at = excluded.look_at`,
    keysOf(spans),
  );
}

/** Those that it is time to look for, locked so that content which comes meanwhile is awaited anew. */
export async function claimAwaited(client: Client, limit: number): Promise<AwaitedSpan[]> {
  const { rows } = await client.query<AwaitedSpan>(
    `SELECT org, trace_id AS "traceId", span_id AS id FROM awaited_spans
     WHERE look_at <= now() ORDER BY look_at LIMIT $1 FOR UPDATE SKIP LOCKED`,
    [limit],
  );
  return rows;
}

export interface ArrivedSpan extends SpanKey {
  redactedFields: string[] | null;
}

/** A running span does not count: its finished self will replace it. */
export async function findArrived(client: Client, awaited: AwaitedSpan[]): Promise<ArrivedSpan[]> {
  const { rows: traces } = await client.query<{ id: string; org: string; trace_day: string }>(
    'SELECT id, org, trace_day FROM traces WHERE id = ANY($1)',
    [awaited.map(({ traceId }) => traceId)],
  );
  const days = new Map(traces.map((trace) => [keyOf(trace.org, trace.id), trace.trace_day]));
  const keys = awaited.flatMap((span) => {
    const traceDay = days.get(keyOf(span.org, span.traceId));
    return traceDay ? [{ ...span, traceDay }] : [];
  });
  if (keys.length === 0) return [];
  const { rows } = await client.query<ArrivedSpan>(
    `SELECT s.org, s.trace_day AS "traceDay", s.trace_id AS "traceId", s.span_id AS id, s.redacted_fields AS "redactedFields"
     FROM unnest(${KEY_LISTS}) AS k (${KEY_NAMES}) JOIN spans s ON ${MATCHES_KEY} WHERE s.status <> 'running'`,
    keyLists(keys),
  );
  return rows;
}

export async function saveContent(client: Client, spans: (SpanKey & SpanContent)[]): Promise<void> {
  await client.query(
    `UPDATE spans s SET input_preview = coalesce(k.input, s.input_preview), output_preview = coalesce(k.output, s.output_preview),
       finish_reason = coalesce(s.finish_reason, k.finish_reason), redacted_fields = k.redacted_fields::json
     FROM unnest(${KEY_LISTS}, $6::text[], $7::text[], $8::text[], $9::text[])
       AS k (${KEY_NAMES}, input, output, finish_reason, redacted_fields)
     WHERE ${MATCHES_KEY}`,
    [
      ...keyLists(spans),
      ...columnsOf(spans, 'input', 'output', 'finishReason'),
      spans.map(({ redactedFields }) => (redactedFields.length > 0 ? JSON.stringify(redactedFields) : null)),
    ],
  );
}

/** Forgets the spans that have arrived. The others are looked for ever less often, and for a day. */
export async function settleAwaited(client: Client, claimed: AwaitedSpan[], arrived: AwaitedSpan[]): Promise<void> {
  const listed = `(org, trace_id, span_id) IN (${KEYS})`;
  await client.query(`DELETE FROM awaited_spans WHERE ${listed}`, keysOf(arrived));
  await client.query(`DELETE FROM awaited_spans WHERE ${listed} AND since < now() - interval '1 day'`, keysOf(claimed));
  await client.query(
    `UPDATE awaited_spans SET look_at = now() + interval '200 ms' + least((now() - since) / 20, interval '1 minute') WHERE ${listed}`,
    keysOf(claimed),
  );
}
