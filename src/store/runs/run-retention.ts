import type { RunKey } from '../../model/run-event.js';
import type { Client } from '../database.js';
import { dropPartition, eventPartition } from '../partitions.js';
import { type Expiry, orgsOf } from '../traces/trace-retention.js';
import { runKeyLists } from './runs.js';

const MAX_RUNS = 200;

/**
 * A run goes only once its events have become spans. `rest_until` follows the arrival of its latest events, and so
 * also catches a run that is dated in the future.
 */
const IS_OLD = 'derive_at IS NULL AND coalesce(rest_until < $2, true) AND least(last_time, rest_until) < $1';

/** Removes a batch of old runs, with their events, and returns how many. */
export async function removeOldRuns(client: Client, { cutoff, quietSince }: Expiry): Promise<number> {
  const { rows: removed } = await client.query<RunKey>(
    `DELETE FROM runs WHERE (org, run_id) IN (
       SELECT org, run_id FROM runs WHERE ${IS_OLD} AND org = ANY($3) AND (start_time < $1 OR start_time > $2)
       LIMIT ${MAX_RUNS} FOR UPDATE SKIP LOCKED)
     RETURNING org, run_id AS "runId"`,
    [cutoff, quietSince, await orgsOf(client, 'runs')],
  );
  for (const table of removed.length > 0 ? ['run_spans', 'run_events'] : []) {
    const sql = `DELETE FROM ${table} WHERE (org, run_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))`;
    await client.query(sql, runKeyLists(removed));
  }
  return removed.length;
}

/** Drops a month's events with their runs, and returns how many runs; or undefined if one of them is not old. */
export async function dropMonth(client: Client, month: string, expiry: Expiry): Promise<number | undefined> {
  const sql = `SELECT FROM runs WHERE run_month = $3 AND NOT (${IS_OLD}) LIMIT 1`;
  const isInUse = async () => (await client.query(sql, [expiry.cutoff, expiry.quietSince, month])).rowCount === 1;
  if (await isInUse()) return undefined;
  let runs = 0;
  async function first(): Promise<void> {
    const { rows } = await client.query<{ runs: number }>(
      `WITH gone AS (DELETE FROM runs WHERE run_month = $3 AND ${IS_OLD} RETURNING org, run_id),
         spans_gone AS (DELETE FROM run_spans s USING gone g WHERE (s.org, s.run_id) = (g.org, g.run_id))
       SELECT count(*) AS runs FROM gone`,
      [expiry.cutoff, expiry.quietSince, month],
    );
    runs = rows[0]?.runs ?? 0;
  }
  return (await dropPartition(client, eventPartition(month), { first, isInUse })) ? runs : undefined;
}
