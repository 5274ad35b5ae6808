// The timings that traces keep, by which latency is corrected.

import type { Contribution, TraceKey } from '../../model/trace.js';
import type { Period } from '../../totals/usage-buckets.js';
import { inPages } from '../cursor.js';
import type { Client } from '../database.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from '../traces/contributions.js';
import { traceUpdate } from '../traces/trace-keys.js';

const TRACES_AT_ONCE = 2000;

/** A user's stored traces that reach into the period, some at a time. */
export async function* tracesOfUser(client: Client, org: string, userId: string, { fromMs, toMs }: Period) {
  const sql = `SELECT ${CONTRIBUTION_COLUMNS} FROM traces
    WHERE org = $1 AND user_id = $2 AND start_time < to_timestamp($4)
      AND (end_time IS NULL OR greatest(start_time, end_time) >= to_timestamp($3))`;
  const pages = inPages<ContributionRow>(client, TRACES_AT_ONCE, sql, [org, userId, fromMs / 1000, toMs / 1000]);
  for await (const rows of pages) yield rows.map(contributionOf);
}

export const saveTimings = traceUpdate<TraceKey & { after: Pick<Contribution, 'timings'> }>({
  timings: ['json', ({ after }) => JSON.stringify(after.timings)],
});
