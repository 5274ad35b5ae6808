import type { RunKey } from '../model/run-event.js';
import type { Json } from '../model/value.js';
import type { Client } from './database.js';
import { PLACE_COLUMNS, type RunPlace, runKeyLists } from './runs.js';

export interface DueRun extends RunPlace {
  parentRunId: string | null;
  outline: Json;
}

/** The runs whose `derive_at` has come, the longest waiting first. */
export async function findDueRuns(client: Client, limit: number): Promise<DueRun[]> {
  const { rows } = await client.query<DueRun>(
    `SELECT ${PLACE_COLUMNS}, parent_run_id AS "parentRunId", outline
     FROM runs WHERE derive_at <= now() ORDER BY derive_at LIMIT $1`,
    [limit],
  );
  return rows;
}

export async function readOutline(client: Client, { org, runId }: RunKey): Promise<Json> {
  const sql = 'SELECT outline FROM runs WHERE org = $1 AND run_id = $2';
  return (await client.query<{ outline: Json }>(sql, [org, runId])).rows[0]?.outline ?? null;
}

export interface DerivedRun extends DueRun {
  restMs: number;
  outlineChanged: boolean;
}

/** Unmarks the runs that have not grown since they were read, and marks the children of those with a new outline. */
export async function settleRuns(client: Client, runs: DerivedRun[]): Promise<void> {
  const parents = runKeyLists(runs.filter((run) => run.outlineChanged));
  const keys = (first: number) => `(SELECT * FROM unnest($${first}::text[], $${first + 1}::text[]))`;
  // In key order, as the writers lock them.
  await client.query(
    `SELECT FROM runs WHERE (org, run_id) IN (
       ${keys(1)} UNION ALL SELECT org, run_id FROM runs WHERE (org, parent_run_id) IN ${keys(3)}
     ) ORDER BY org, run_id FOR UPDATE`,
    [...runKeyLists(runs), ...parents],
  );
  await client.query(
    `UPDATE runs r SET parent_run_id = k.parent_run_id, outline = coalesce(k.outline, r.outline),
       rest_until = clock_timestamp() + k.rest_ms * interval '1 millisecond',
       derive_at = CASE WHEN r.event_count > k.event_count THEN clock_timestamp() + k.rest_ms * interval '1 millisecond' END
     FROM unnest($1::text[], $2::text[], $3::bigint[], $4::float8[], $5::text[], $6::json[])
       AS k (org, run_id, event_count, rest_ms, parent_run_id, outline)
     WHERE (r.org, r.run_id) = (k.org, k.run_id)`,
    [
      ...runKeyLists(runs),
      runs.map((run) => run.eventCount),
      runs.map((run) => run.restMs),
      runs.map((run) => run.parentRunId),
      runs.map((run) => (run.outlineChanged ? JSON.stringify(run.outline) : null)),
    ],
  );
  await client.query(
    `UPDATE runs SET derive_at = coalesce(derive_at, greatest(now(), rest_until)) WHERE (org, parent_run_id) IN ${keys(1)}`,
    parents,
  );
}
