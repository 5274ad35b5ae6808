import type { EventSource, RunKey } from '../../model/run-event.js';
import { formatTime } from '../../model/time.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';

/** Where a run's events are, and how far its stream reaches. */
export interface RunPlace extends RunKey {
  source: EventSource;
  month: string;
  eventCount: number;
  lastSeq: number;
  streamedSeq: number;
}

export const PLACE_COLUMNS = `org, run_id AS "runId", source, run_month AS month, event_count AS "eventCount",
  last_seq AS "lastSeq", streamed_seq AS "streamedSeq"`;

export interface RunExtent extends Pick<RunPlace, 'org' | 'runId' | 'source' | 'month'> {
  startNs: bigint;
  lastNs: bigint;
}

export const runKeyLists = (runs: RunKey[]): string[][] => [runs.map((run) => run.org), runs.map((run) => run.runId)];

const wholeMicroseconds = (ns: bigint): string => formatTime(ns - (ns % 1000n));

/** Adds the runs that are new, and locks all to the end of the transaction: in key order, so as not to deadlock. */
export async function lockRuns(client: Client, runs: RunExtent[]): Promise<RunPlace[]> {
  const { rows } = await client.query<RunPlace>(
    `INSERT INTO runs AS r (org, run_id, source, run_month, start_time, last_time)
     SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::date[], $5::timestamptz[], $6::timestamptz[])
       AS k (org, run_id, source, run_month, start_time, last_time)
     ORDER BY org COLLATE "C", run_id COLLATE "C"
     ON CONFLICT (org, run_id) DO UPDATE SET
       start_time = least(r.start_time, excluded.start_time), last_time = greatest(r.last_time, excluded.last_time),
       source = CASE r.source WHEN 'other' THEN excluded.source ELSE r.source END
     RETURNING ${PLACE_COLUMNS}`,
    [
      ...columnsOf(runs, 'org', 'runId', 'source', 'month'),
      runs.map((run) => wholeMicroseconds(run.startNs)),
      runs.map((run) => wholeMicroseconds(run.lastNs)),
    ],
  );
  return rows;
}

/** Saves how far the runs have grown, and marks them to have their spans worked out. */
export async function markRuns(client: Client, runs: RunPlace[]): Promise<void> {
  await client.query(
    `UPDATE runs r SET event_count = k.event_count, last_seq = k.last_seq,
       derive_at = coalesce(r.derive_at, greatest(now(), r.rest_until))
     FROM unnest($1::text[], $2::text[], $3::bigint[], $4::bigint[]) AS k (org, run_id, event_count, last_seq)
     WHERE (r.org, r.run_id) = (k.org, k.run_id)`,
    columnsOf(runs, 'org', 'runId', 'eventCount', 'lastSeq'),
  );
}

export async function findRuns(client: Client, runs: RunKey[]): Promise<RunPlace[]> {
  const sql = `SELECT ${PLACE_COLUMNS} FROM runs WHERE (org, run_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))`;
  return (await client.query<RunPlace>(sql, runKeyLists(runs))).rows;
}

/** Fixes the order of the run's stream up to `lastSeq`. Call it before showing a reader those events. */
export async function sealStream(client: Client, { org, runId, lastSeq }: RunPlace): Promise<void> {
  const sql = 'UPDATE runs SET streamed_seq = $3 WHERE org = $1 AND run_id = $2 AND streamed_seq < $3';
  await client.query(sql, [org, runId, lastSeq]);
}
