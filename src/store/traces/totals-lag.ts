import { nsToMs } from '../../model/time.js';
import type { Client } from '../database.js';

/** Longer than it takes to get over a silent link, so only a fault that does not mend itself lasts so long. */
const STALLED_MS = 15_000;

export const isStalled = (lagMs: number | null): boolean | null => (lagMs === null ? null : lagMs > STALLED_MS);

/** How long the trace or run that has waited longest for new totals is overdue. With `org` null, of any organisation. */
export async function readTotalsLagMs(client: Client, org: string | null, nowMs: number): Promise<number> {
  async function lagMs(table: string, dueAt: string): Promise<number> {
    const { rows } = await client.query<{ due: bigint | null }>(
      `SELECT min(${dueAt}) AS due FROM ${table} WHERE ${dueAt} <= $1 AND ($2::text IS NULL OR org = $2)`,
      [new Date(nowMs), org],
    );
    const due = rows[0]?.due;
    return due == null ? 0 : nowMs - nsToMs(due);
  }
  return Math.max(await lagMs('trace_marks', 'settle_at'), await lagMs('runs', 'derive_at'));
}
