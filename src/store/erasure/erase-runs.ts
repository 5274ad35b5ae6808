import type { Subject } from '../../model/subject.js';
import type { Client } from '../database.js';
import { PLACE_COLUMNS, type RunPlace } from '../runs/runs.js';

/** With `forUpdate`, no event joins them until the transaction ends. */
export async function readRuns(client: Client, org: string, runIds: string[], forUpdate: boolean) {
  const { rows } = await client.query<RunPlace>(
    `SELECT ${PLACE_COLUMNS} FROM runs WHERE org = $1 AND run_id = ANY($2)
     ORDER BY org, run_id ${forUpdate ? 'FOR UPDATE' : ''}`,
    [org, runIds],
  );
  return rows;
}

export async function deleteRuns(client: Client, org: string, runIds: string[]): Promise<void> {
  for (const table of ['runs', 'run_spans', 'run_events']) {
    await client.query(`DELETE FROM ${table} WHERE org = $1 AND run_id = ANY($2)`, [org, runIds]);
  }
}

/** Takes events out of a run that stays, and forgets the spans that it gave these traces. */
export async function trimRun(client: Client, { org, runId }: RunPlace, seqs: number[], traceIds: string[]) {
  const inRun = 'org = $1 AND run_id = $2';
  const sql = `DELETE FROM run_events WHERE ${inRun} AND seq = ANY($3)`;
  const { rowCount } = await client.query(sql, [org, runId, seqs]);
  await client.query(`DELETE FROM run_spans WHERE ${inRun} AND trace_id = ANY($3)`, [org, runId, traceIds]);
  await client.query(
    `UPDATE runs SET event_count = event_count - $3, derive_at = coalesce(derive_at, now()) WHERE ${inRun}`,
    [org, runId, rowCount],
  );
}

/** The seqs of the content that came as log events for these spans of the trace that the run is named for. */
export async function findContentEvents(client: Client, { org, runId }: RunPlace, spanIds: string[]) {
  const sql = 'SELECT seq FROM run_events WHERE org = $1 AND run_id = $2 AND span_id = ANY($3)';
  return (await client.query<{ seq: number }>(sql, [org, runId, spanIds])).rows.map(({ seq }) => seq);
}

/** Takes the subject's id out of the events of another's run. */
export async function maskEvents(client: Client, org: string, runId: string, subject: Subject): Promise<void> {
  const { rows } = await client.query<{ seq: number; data: string }>(
    'SELECT seq, data::text FROM run_events WHERE org = $1 AND run_id = $2 AND data::text ~ $3',
    [org, runId, subject.pattern],
  );
  await client.query(
    `UPDATE run_events e SET data = k.data::json FROM unnest($3::bigint[], $4::text[]) AS k (seq, data)
     WHERE e.org = $1 AND e.run_id = $2 AND e.seq = k.seq`,
    [org, runId, rows.map(({ seq }) => seq), rows.map(({ data }) => subject.mask(data))],
  );
}
