import type { RunKey } from '../../model/run-event.js';
import type { Json } from '../../model/value.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';
import { PLACE_COLUMNS, type RunPlace, runKeyLists } from './runs.js';

export interface DueRun extends RunPlace {
  parentRunId: string | null;
  outline: Json;
}

/** The runs whose `derive_at` has come, the longest waiting first. */
export async function findDueRuns(client: Client, limit: number, maxEvents = Number.MAX_SAFE_INTEGER) {
  const { rows } = await client.query<DueRun>(
    `SELECT ${PLACE_COLUMNS}, parent_run_id AS "parentRunId", outline
     FROM runs WHERE derive_at <= statement_timestamp() AND event_count <= $2 ORDER BY derive_at LIMIT $1`,
    [limit, maxEvents],
  );
  return rows;
}

export async function readOutline(client: Client, { org, runId }: RunKey): Promise<Json> {
  const sql = 'SELECT outline FROM runs WHERE org = $1 AND run_id = $2';
  return (await client.query<{ outline: Json }>(sql, [org, runId])).rows[0]?.outline ?? null;
}

export interface DerivedRun extends DueRun {
  restMs: number;
  /** If its outline is new, the children that this concerns: by name, and by having an event from then on. */
  outlineChange?: { children: string[]; fromMs: number | null };
}

function concernedChildren(runs: DerivedRun[]) {
  const named = runs.flatMap(
    ({ org, outlineChange }) => outlineChange?.children.map((runId) => ({ org, runId })) ?? [],
  );
  const parents = runs.filter(({ outlineChange }) => typeof outlineChange?.fromMs === 'number');
  return [
    ...runKeyLists(named),
    ...runKeyLists(parents),
    parents.map((run) => new Date(run.outlineChange?.fromMs ?? 0)),
  ];
}

const CONCERNED_CHILDREN = `
  SELECT * FROM unnest($1::text[], $2::text[]) UNION ALL
  SELECT c.org, c.run_id FROM runs c JOIN unnest($3::text[], $4::text[], $5::timestamptz[]) AS p (org, run_id, since)
    ON (c.org, c.parent_run_id) = (p.org, p.run_id) AND c.last_time >= p.since`;

/** Unmarks the runs that have not grown since they were read, and marks the children that a new outline concerns. */
export async function settleRuns(client: Client, runs: DerivedRun[]): Promise<void> {
  const children = concernedChildren(runs);
  // In key order, as the writers lock them.
  await client.query(
    `SELECT FROM runs WHERE (org, run_id) IN (${CONCERNED_CHILDREN} UNION ALL SELECT * FROM unnest($6::text[], $7::text[]))
     ORDER BY org, run_id FOR UPDATE`,
    [...children, ...runKeyLists(runs)],
  );
  await client.query(
    `UPDATE runs r SET parent_run_id = k.parent_run_id, outline = coalesce(k.outline, r.outline),
       rest_until = clock_timestamp() + k.rest_ms * interval '1 millisecond',
       derive_at = CASE WHEN r.event_count > k.event_count THEN clock_timestamp() + k.rest_ms * interval '1 millisecond' END
     FROM unnest($1::text[], $2::text[], $3::bigint[], $4::float8[], $5::text[], $6::json[])
       AS k (org, run_id, event_count, rest_ms, parent_run_id, outline)
     WHERE (r.org, r.run_id) = (k.org, k.run_id)`,
    [
      ...columnsOf(runs, 'org', 'runId', 'eventCount', 'restMs', 'parentRunId'),
      runs.map((run) => (run.outlineChange ? JSON.stringify(run.outline) : null)),
    ],
  );
  await client.query(
    `UPDATE runs SET derive_at = coalesce(derive_at, greatest(now(), rest_until)) WHERE (org, run_id) IN (${CONCERNED_CHILDREN})`,
    children,
  );
}
