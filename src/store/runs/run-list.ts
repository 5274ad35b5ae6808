import type { EventSource } from '../../model/run-event.js';
import { formatTimeOrNull } from '../../model/time.js';
import type { Client } from '../database.js';

export interface RunRow {
  run_id: string;
  source: EventSource;
  parent_run_id: string | null;
  start_time: bigint;
  last_time: bigint;
  event_count: number;
}

export interface RunFilter {
  org: string;
  source?: string;
  runIds?: string[];
  fromNs?: bigint;
  toNs?: bigint;
}

const MATCHING = `runs WHERE org = $1 AND ($2::text IS NULL OR source = $2) AND ($5::text[] IS NULL OR run_id = ANY($5))
  AND start_time >= coalesce($3::timestamptz, '-infinity') AND start_time < coalesce($4::timestamptz, 'infinity')`;

export interface RunPage {
  limit: number;
  offset: number;
  after?: { startNs: bigint; runId: string };
}

/** A page, newest first, and how many match in all. */
export async function listRuns(client: Client, filter: RunFilter, { limit, offset, after }: RunPage) {
  const values = [filter.org, filter.source, ...[filter.fromNs, filter.toNs].map(formatTimeOrNull), filter.runIds];
  const { rows } = await client.query<RunRow>(
    `SELECT run_id, source, parent_run_id, start_time, last_time, event_count FROM ${MATCHING}
       AND ($6::timestamptz IS NULL OR (start_time, run_id) < ($6, $7))
     ORDER BY start_time DESC, run_id DESC LIMIT $8 OFFSET $9`,
    [...values, formatTimeOrNull(after?.startNs), after?.runId, limit + 1, offset],
  );
  const all = await client.query<{ count: number }>(`SELECT count(*) FROM ${MATCHING}`, values);
  return { rows: rows.slice(0, limit), hasMore: rows.length > limit, total: all.rows[0]?.count ?? 0 };
}
