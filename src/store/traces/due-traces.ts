import type { Declaration } from '../../model/declaration.js';
import { nsToMs } from '../../model/time.js';
import type { Contribution, TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from './contributions.js';
import { isAmongKeys, keyParameters } from './expired-traces.js';
import type { TracePlace } from './trace-columns.js';
import { restoreDeclaration, type StoredDeclaration } from './trace-documents.js';

export interface DueTrace extends TracePlace {
  receivedAtMs: number;
  changedAtMs: number;
  spanCount: number;
  declared: Declaration | undefined;
  before: Contribution;
}

interface DueRow extends TracePlace, ContributionRow {
  received_at: bigint;
  changed_at: bigint;
  span_count: number;
  declared: StoredDeclaration | null;
}

async function readWhere(client: Client, condition: string, values: unknown[]): Promise<DueTrace[]> {
  const { rows } = await client.query<DueRow>(
    `SELECT org, id, trace_day AS "traceDay", revision, received_at, changed_at, span_count, declared, ${CONTRIBUTION_COLUMNS}
     FROM traces t WHERE ${condition}`,
    values,
  );
  return rows.map((row) => ({
    org: row.org,
    id: row.id,
    traceDay: row.traceDay,
    revision: row.revision,
    receivedAtMs: nsToMs(row.received_at),
    changedAtMs: nsToMs(row.changed_at),
    spanCount: row.span_count,
    declared: row.declared ? restoreDeclaration(row.declared) : undefined,
    before: contributionOf(row),
  }));
}

/** The traces whose `settle_at` has come, the longest waiting first. */
export const findDueTraces = (client: Client, nowMs: number, limit: number): Promise<DueTrace[]> =>
  readWhere(client, 'settle_at <= $1 ORDER BY settle_at LIMIT $2', [new Date(nowMs), limit]);

/** Due or not. */
export const readTraces = (client: Client, traces: TraceKey[]): Promise<DueTrace[]> =>
  readWhere(client, isAmongKeys('id'), keyParameters(traces));

/** Has the aggregator total these traces again, and locks them. Call it before changing their spans. */
export async function markTraces(client: Client, traces: TraceKey[], nowMs: number): Promise<TracePlace[]> {
  if (traces.length === 0) return [];
  const { rows } = await client.query<TracePlace>(
    `UPDATE traces t SET revision = t.revision + 1, settle_at = least(t.settle_at, $3)
     FROM unnest($1::uuid[], $2::text[]) AS k (id, org)
     WHERE t.id = ANY($1) AND (t.id, t.org) = (k.id, k.org)
     RETURNING t.org, t.id, t.trace_day AS "traceDay", t.revision`,
    [traces.map((trace) => trace.id), traces.map((trace) => trace.org), new Date(nowMs)],
  );
  return rows;
}

/** For a trace whose spans are all gone. False if it has changed since it was read. */
export async function deleteEmptyTrace(client: Client, { id, org, revision }: TracePlace): Promise<boolean> {
  const sql = 'DELETE FROM traces WHERE id = $1 AND org = $2 AND revision = $3';
  return (await client.query(sql, [id, org, revision])).rowCount === 1;
}
