import { nsToMs } from '../../model/time.js';
import type { Client } from '../database.js';

/** How long the trace that has waited longest for new totals is overdue. With `org` null, of any organisation. */
export async function readTotalsLagMs(client: Client, org: string | null, nowMs: number): Promise<number> {
  const { rows } = await client.query<{ due: bigint | null }>(
    'SELECT min(settle_at) AS due FROM traces WHERE settle_at <= $1 AND ($2::text IS NULL OR org = $2)',
    [new Date(nowMs), org],
  );
  const due = rows[0]?.due;
  return due == null ? 0 : nowMs - nsToMs(due);
}
