import type { EventSource } from '../../model/run-event.js';
import { formatTime } from '../../model/time.js';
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

const time = (ns: bigint | undefined) => (ns === undefined ? null : formatTime(ns));
const parameters = ({ org, source, fromNs, toNs, runIds }: RunFilter) => [
  org,
  source,
  time(fromNs),
  time(toNs),
  runIds,
];

export interface RunPage {
  limit: number;
  offset: number;
  after?: { startNs: bigint; runId: string };
}

/** Newest first. */
export async function listRuns(
  client: Client,
  filter: RunFilter,
  { limit, offset, after }: RunPage,
): Promise<RunRow[]> {
  const { rows } = await client.query<RunRow>(
    `SELECT run_id, source, parent_run_id, start_time, last_time, event_count FROM ${MATCHING}
       AND ($6::timestamptz IS NULL OR (start_time, run_id) < ($6, $7))
     ORDER BY start_time DESC, run_id DESC LIMIT $8 OFFSET $9`,
    [...parameters(filter), time(after?.startNs), after?.runId, limit, offset],
  );
  return rows;
}

export async function countRuns(client: Client, filter: RunFilter): Promise<number> {
  const { rows } = await client.query<{ count: number }>(`SELECT count(*) FROM ${MATCHING}`, parameters(filter));
  return rows[0]?.count ?? 0;
}
