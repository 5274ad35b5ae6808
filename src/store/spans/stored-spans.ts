import type { EncodedSpan } from '../../model/encoded-span.js';
import type { Client } from '../database.js';
import { type SetColumns, updateParts } from '../row-arrays.js';

export interface SpanKey {
  org: string;
  traceDay: string;
  traceId: string;
  id: string;
}

/** `keyLists` as parameters $1 to $5, and the names that a statement gives them as the rows `k`. */
export const KEY_LISTS = '$1::uuid[], $2::bytea[], $3::text[], $4::date[]';
export const KEY_NAMES = 'trace_id, span_id, org, trace_day';
/**
 * The first condition lets Postgres skip partitions. One like it on the trace id would be applied to every probe of
 * the index, which makes the statement quadratic.
 */
export const MATCHES_KEY = `s.trace_day = ANY($5)
  AND (s.trace_id, s.span_id, s.org, s.trace_day) = (k.trace_id, k.span_id, k.org, k.trace_day)`;

export function keyLists(keys: SpanKey[]): string[][] {
  return [
    keys.map((key) => key.traceId),
    keys.map((key) => `\\x${key.id}`),
    keys.map((key) => key.org),
    keys.map((key) => key.traceDay),
    // Postgres reckons a probe for each item, and would read the whole day if they were repeated.
    Array.from(new Set(keys.map((key) => key.traceDay))),
  ];
}

/** Gives the function that sets these columns of stored spans. */
export function spanUpdate<Row extends SpanKey>(columns: SetColumns<Row>) {
  const { names, sets, lists, values } = updateParts(columns, 6);
  const sql = `UPDATE spans s SET ${sets} FROM unnest(${KEY_LISTS}, ${lists}) AS k (${KEY_NAMES}, ${names}) WHERE ${MATCHES_KEY}`;
  return async (client: Client, rows: Row[]): Promise<void> => {
    if (rows.length > 0) await client.query(sql, [...keyLists(rows), ...values(rows)]);
  };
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
export async function withoutStored(client: Client, spans: EncodedSpan[]) {
  const { rows } = await client.query<{ position: number; running: boolean }>(
    `SELECT k.position, s.status = 'running' AS running
     FROM unnest(${KEY_LISTS}) WITH ORDINALITY AS k (${KEY_NAMES}, position)
     JOIN spans s ON ${MATCHES_KEY}`,
    keyLists(spans),
  );
  const storedAsRunning = new Map(rows.map((row) => [spans[row.position - 1], row.running]));
  const finishes = (span: EncodedSpan) => storedAsRunning.get(span) === true && span.status !== 'running';
  const finishing = spans.filter(finishes);
  await deleteSpans(client, finishing);
  return { stored: spans.filter((span) => !storedAsRunning.has(span) || finishes(span)), finishing };
}
