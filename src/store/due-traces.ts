import type { Client } from './database.js';
import type { TracePlace } from './upsert-traces.js';

export interface DueTrace extends TracePlace {
  receivedAtNs: bigint;
  spanCount: number;
}

/** The traces whose `settle_at` has come, the longest waiting first. */
export async function findDueTraces(client: Client, nowMs: number, limit: number): Promise<DueTrace[]> {
  const { rows } = await client.query<DueTrace>(
    `SELECT org, id, trace_day AS "traceDay", revision, received_at AS "receivedAtNs", span_count AS "spanCount"
     FROM traces WHERE settle_at <= $1 ORDER BY settle_at LIMIT $2`,
    [new Date(nowMs), limit],
  );
  return rows;
}

/** For traces whose spans somebody has deleted: there is nothing to total. */
export async function unmarkTraces(client: Client, traces: TracePlace[]): Promise<void> {
  for (const { id, org, revision } of traces) {
    await client.query('UPDATE traces SET settle_at = NULL WHERE id = $1 AND org = $2 AND revision = $3', [
      id,
      org,
      revision,
    ]);
  }
}
