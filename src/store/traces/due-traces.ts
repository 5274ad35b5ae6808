import type { Declaration } from '../../model/declaration.js';
import { nsToMs } from '../../model/time.js';
import type { Contribution, TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from './contributions.js';
import type { TracePlace } from './trace-columns.js';
import { restoreDeclaration, type StoredDeclaration } from './trace-documents.js';
import { isAmongKeys, keyParameters } from './trace-keys.js';
import { deletingTraces } from './trace-sums.js';

/** A trace as its mark and its row have it. It may lack either. */
export interface DueTrace extends TracePlace {
  /** How far its row's totals go. */
  totalledRevision: number;
  recountRevision: number;
  markedAtNs: bigint | null;
  settleAtMs: number;
  receivedAtMs: number;
  changedAtMs: number;
  /** Those in its totals. */
  spanCount: number;
  declared: Declaration | undefined;
  /** Null without a row. */
  before: Contribution | null;
}

interface DueRow
  extends ContributionRow,
    Omit<DueTrace, 'settleAtMs' | 'receivedAtMs' | 'changedAtMs' | 'declared' | 'before'> {
  settle_at: bigint | null;
  received_at: bigint;
  changed_at: bigint;
  declared: StoredDeclaration | null;
}

async function readFrom(client: Client, source: string, values: unknown[]): Promise<DueTrace[]> {
  const { rows } = await client.query<DueRow>(
    `SELECT org, id, coalesce(m.trace_day, t.trace_day) AS "traceDay", coalesce(m.revision, greatest(t.revision, span_count)) AS revision,
       coalesce(t.revision, 0) AS "totalledRevision", coalesce(recount_revision, 0) AS "recountRevision",
       marked_at AS "markedAtNs", settle_at, coalesce(m.received_at, t.received_at, marked_at) AS received_at,
       coalesce(changed_at, marked_at) AS changed_at, coalesce(span_count, 0) AS "spanCount",
       coalesce(t.declared, m.declared) AS declared, ${CONTRIBUTION_COLUMNS}
     FROM ${source}`,
    values,
  );
  return rows.map((row) => ({
    org: row.org,
    id: row.id,
    traceDay: row.traceDay,
    revision: row.revision,
    totalledRevision: row.totalledRevision,
    recountRevision: row.recountRevision,
    markedAtNs: row.markedAtNs,
    settleAtMs: row.settle_at === null ? Infinity : nsToMs(row.settle_at),
    receivedAtMs: nsToMs(row.received_at),
    changedAtMs: nsToMs(row.changed_at),
    spanCount: row.spanCount,
    declared: row.declared ? restoreDeclaration(row.declared) : undefined,
    before: row.status === null ? null : contributionOf(row),
  }));
}

/** The limit keeps Postgres from reading all of `traces` while it takes that table for small. */
const MARKED = `trace_marks m
  LEFT JOIN LATERAL (SELECT * FROM traces t WHERE t.id = m.id AND t.org = m.org LIMIT 1) t USING (id, org)`;

/** The traces whose `settle_at` has come, the longest waiting first. */
export const findDueTraces = (client: Client, nowMs: number, limit: number): Promise<DueTrace[]> =>
  readFrom(client, `${MARKED} WHERE settle_at <= $1 ORDER BY settle_at LIMIT $2`, [new Date(nowMs), limit]);

/** If it has changes that its row lacks. */
export async function findChangedTrace(client: Client, { org, id }: TraceKey): Promise<DueTrace | undefined> {
  const source = `${MARKED} WHERE id = $1 AND org = $2 AND m.revision IS DISTINCT FROM t.revision`;
  return (await readFrom(client, source, [id, org]))[0];
}

/** Those that have no row yet. */
export async function findUnlistedTraces(client: Client): Promise<TraceKey[]> {
  return (await client.query<TraceKey>(`SELECT org, id FROM ${MARKED} WHERE t.id IS NULL`)).rows;
}

const among = (table: string) => `(SELECT * FROM ${table} t WHERE ${isAmongKeys('id')})`;

/** Due or not. */
export const readTraces = (client: Client, traces: TraceKey[]): Promise<DueTrace[]> =>
  readFrom(client, `${among('trace_marks')} m FULL JOIN ${among('traces')} t USING (id, org)`, keyParameters(traces));

/** For traces whose spans are all gone. The caller holds their marks. */
export async function deleteEmptyTraces(client: Client, traces: TraceKey[]): Promise<void> {
  if (traces.length > 0) await client.query(deletingTraces(isAmongKeys('id')), keyParameters(traces));
}
