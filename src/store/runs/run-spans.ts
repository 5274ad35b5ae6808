import type { RunKey } from '../../model/run-event.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';

export interface RunSpan {
  runId: string;
  traceId: string;
  id: string;
  /** 32 hex digits that change when the span does. */
  digest: string;
}

export async function readRunSpans(client: Client, { org, runId }: RunKey): Promise<RunSpan[]> {
  const { rows } = await client.query<RunSpan>(
    `SELECT run_id AS "runId", trace_id AS "traceId", span_id AS id, digest FROM run_spans WHERE org = $1 AND run_id = $2`,
    [org, runId],
  );
  return rows;
}

export async function readTracesOfRuns(client: Client, org: string, runIds: string[]): Promise<string[]> {
  const sql = 'SELECT DISTINCT trace_id AS id FROM run_spans WHERE org = $1 AND run_id = ANY($2)';
  return (await client.query<{ id: string }>(sql, [org, runIds])).rows.map((row) => row.id);
}

const ROWS = 'unnest($2::text[], $3::uuid[], $4::uuid[], $5::bytea[]) AS k (run_id, trace_id, digest, span_id)';

const parameters = (org: string, spans: RunSpan[]) => [
  org,
  ...columnsOf(spans, 'runId', 'traceId', 'digest'),
  spans.map((span) => `\\x${span.id}`),
];

export async function saveRunSpans(client: Client, org: string, spans: RunSpan[]): Promise<void> {
  if (spans.length === 0) return;
  await client.query(
    `INSERT INTO run_spans SELECT $1, run_id, trace_id, span_id, digest FROM ${ROWS}
     ON CONFLICT (org, run_id, trace_id, span_id) DO UPDATE SET digest = excluded.digest`,
    parameters(org, spans),
  );
}

export async function deleteRunSpans(client: Client, org: string, spans: RunSpan[]): Promise<void> {
  if (spans.length === 0) return;
  await client.query(
    `DELETE FROM run_spans s USING ${ROWS}
     WHERE s.org = $1 AND (s.run_id, s.trace_id, s.span_id) = (k.run_id, k.trace_id, k.span_id)`,
    parameters(org, spans),
  );
}
