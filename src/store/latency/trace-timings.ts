// The timings that traces keep, by which latency is corrected.

import type { Contribution, TraceKey } from '../../model/trace.js';
import type { Period } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import { overlapsRange, rangeValues } from '../scrub/rewrite-traces.js';
import type { SpanRange } from '../spans/reprice-spans.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from '../traces/contributions.js';
import { keyParameters } from '../traces/trace-keys.js';

const TRACES_AT_ONCE = 2000;

/** A user's stored traces that reach into the period, some at a time. */
export async function* tracesOfUser(client: Client, org: string, userId: string, { fromMs, toMs }: Period) {
  await client.query(
    `DECLARE timed NO SCROLL CURSOR FOR SELECT ${CONTRIBUTION_COLUMNS} FROM traces
     WHERE org = $1 AND user_id = $2 AND start_time < to_timestamp($4)
       AND (end_time IS NULL OR greatest(start_time, end_time) >= to_timestamp($3))`,
    [org, userId, fromMs / 1000, toMs / 1000],
  );
  const next = () => queryInTime<ContributionRow>(client, `FETCH ${TRACES_AT_ONCE} FROM timed`);
  for (let rows = await next(); rows.length > 0; rows = await next()) {
    yield rows.map(contributionOf);
  }
  await client.query('CLOSE timed');
}

export async function nextUntimed(client: Client, range: SpanRange, after: TraceKey | undefined, limit: number) {
  const { rows } = await client.query<TraceKey & { spanCount: number }>(
    `SELECT org, id, span_count AS "spanCount" FROM traces
     WHERE timings IS NULL AND ${overlapsRange('start_time', `coalesce(end_time, 'infinity')`)} AND (id, org) > ($4, $5)
     ORDER BY id, org LIMIT $6`,
    [...rangeValues(range), after?.id ?? '0'.repeat(32), after?.org ?? '', limit],
  );
  return rows;
}

export async function saveTimings(
  client: Client,
  traces: (TraceKey & { after: Pick<Contribution, 'timings'> })[],
): Promise<void> {
  await client.query(
    `UPDATE traces t SET timings = k.timings FROM unnest($1::uuid[], $2::text[], $3::json[]) AS k (id, org, timings)
     WHERE t.id = ANY($1) AND (t.id, t.org) = (k.id, k.org)`,
    [...keyParameters(traces), traces.map(({ after }) => JSON.stringify(after.timings))],
  );
}
