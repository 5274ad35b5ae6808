import { formatTime } from '../../model/time.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { isAmongKeys, keyOf, keyParameters } from './trace-keys.js';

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
