import { formatTime } from '../../model/time.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { keyOf } from './upsert-traces.js';

/** Matches rows named `t` against `keyParameters` as $1 and $2. The first condition is for the index. */
export const isAmongKeys = (idColumn: string): string =>
  `t.${idColumn} = ANY($1) AND (t.${idColumn}, t.org) IN (SELECT * FROM unnest($1::uuid[], $2::text[]))`;

export const keyParameters = (traces: TraceKey[]): string[][] => [
  traces.map((trace) => trace.id),
  traces.map((trace) => trace.org),
];

export interface ExpiredTrace extends TraceKey {
  endNs: bigint;
}

export async function saveExpired(client: Client, traces: ExpiredTrace[]): Promise<void> {
  await client.query(
    `INSERT INTO expired_traces AS e SELECT * FROM unnest($1::uuid[], $2::text[], $3::timestamptz[])
     ON CONFLICT (id, org) DO UPDATE SET end_time = greatest(e.end_time, excluded.end_time)`,
    [...keyParameters(traces), traces.map((trace) => formatTime(trace.endNs))],
  );
}

/** When each of these traces had ended as retention removed it, by `keyOf`. */
export async function readExpiredEnds(client: Client, traces: TraceKey[]): Promise<Map<string, bigint>> {
  if (traces.length === 0) return new Map();
  const { rows } = await client.query<TraceKey & { end_time: bigint }>(
    `SELECT id, org, end_time FROM expired_traces t WHERE ${isAmongKeys('id')}`,
    keyParameters(traces),
  );
  // The column stops at microseconds.
  return new Map(rows.map((row) => [keyOf(row.org, row.id), row.end_time + 999n]));
}
