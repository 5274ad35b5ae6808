import type { RunKey } from '../../model/run-event.js';
import type { Client } from '../database.js';
import { overlapsRange, type Range, rangeValues } from '../ranges.js';
import { PLACE_COLUMNS, type RunExtent, type RunPlace } from '../runs/runs.js';

export type StoredRun = RunPlace & RunExtent;

export async function nextRuns(client: Client, range: Range, after: RunKey | undefined, limit: number) {
  const { rows } = await client.query<StoredRun>(
    `SELECT ${PLACE_COLUMNS}, start_time AS "startNs", last_time AS "lastNs" FROM runs
     WHERE ${overlapsRange('start_time', 'last_time')} AND (org, run_id) > ($4, $5) ORDER BY org, run_id LIMIT $6`,
    [...rangeValues(range), after?.org ?? '', after?.runId ?? '', limit],
  );
  return rows;
}

/** Hands a run's spans, parent and children to the run `to`, which has taken its events. It is not derived again for that. */
export async function succeedRun(client: Client, fromId: string, to: RunPlace): Promise<void> {
  const values = [to.org, fromId, to.runId];
  await client.query(
    `UPDATE runs r SET event_count = $4, last_seq = $5, derive_at = least(r.derive_at, old.derive_at),
       rest_until = greatest(r.rest_until, old.rest_until), parent_run_id = coalesce(r.parent_run_id, old.parent_run_id),
       outline = coalesce(r.outline, old.outline)
     FROM runs old WHERE (old.org, old.run_id) = ($1, $2) AND (r.org, r.run_id) = ($1, $3)`,
    [...values, to.eventCount, to.lastSeq],
  );
  await client.query(
    `UPDATE runs SET outline = replace(outline::text, to_json($2::text)::text, to_json($3::text)::text)::json
     WHERE org = $1 AND run_id = (SELECT parent_run_id FROM runs WHERE org = $1 AND run_id = $2)`,
    values,
  );
  await client.query('UPDATE runs SET parent_run_id = $3 WHERE org = $1 AND parent_run_id = $2', values);
  await client.query(
    `INSERT INTO run_spans SELECT org, $3, trace_id, span_id, digest FROM run_spans WHERE org = $1 AND run_id = $2
     ON CONFLICT DO NOTHING`,
    values,
  );
}
