// The traces that a maintenance task goes through.
import type { Declaration } from '../../model/declaration.js';
import type { Contribution, TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { overlapsRange, type Range, rangeValues } from '../ranges.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from './contributions.js';
import { holdTraces } from './marks.js';
import { restoreDeclaration, type StoredDeclaration } from './trace-documents.js';
import { isAmongKeys, keyParameters } from './trace-keys.js';

export interface StoredTrace extends TraceKey {
  traceDay: string;
  spanCount: number;
  startNs: bigint;
  /** The latest that a span of it can truly start, to the microsecond. Null while it runs. */
  lastNs: bigint | null;
  declared: Declaration | undefined;
}

export type HeldTrace = StoredTrace & { before: Contribution };

type Row = Omit<StoredTrace, 'declared'> & { declared: StoredDeclaration | null };

const COLUMNS = `org, id, trace_day AS "traceDay", span_count AS "spanCount", declared, start_time AS "startNs",
  CASE WHEN end_time IS NOT NULL THEN greatest(end_time, received_at) END AS "lastNs"`;

const traceOf = (row: Row): StoredTrace => ({
  ...row,
  declared: row.declared ? restoreDeclaration(row.declared) : undefined,
});

const OVERLAPS = overlapsRange('start_time', `coalesce(end_time, 'infinity')`);

/** Which traces of a range are meant, for `rangeValues` as $1 to $3. */
const SELECTIONS = {
  overlapping: OVERLAPS,
  untimed: `timings IS NULL AND ${OVERLAPS}`,
  // A span starts before its trace ends, or, where a sender left the end out, before it arrived.
  mayHoldSpans: `($1::text IS NULL OR org = $1) AND start_time <= $3
    AND (end_time IS NULL OR greatest(start_time, end_time, received_at) >= $2)`,
};
export type Selection = keyof typeof SELECTIONS;

export async function countTraces(client: Client, range: Range, which: Selection): Promise<number> {
  const sql = `SELECT count(*) FROM traces WHERE ${SELECTIONS[which]}`;
  return (await client.query<{ count: number }>(sql, rangeValues(range))).rows[0]?.count ?? 0;
}

/** In the order of their keys, which unlike their times never change. */
export async function nextTraces(client: Client, range: Range, which: Selection, limit: number, after?: TraceKey) {
  const { rows } = await client.query<Row>(
    `SELECT ${COLUMNS} FROM traces WHERE ${SELECTIONS[which]} AND (id, org) > ($4, $5) ORDER BY id, org LIMIT $6`,
    [...rangeValues(range), after?.id ?? '0'.repeat(32), after?.org ?? '', limit],
  );
  return rows.map(traceOf);
}

/** Those of the traces that may hold spans which started in the range. */
export async function pickTracesInRange(client: Client, range: Range, keys: TraceKey[]): Promise<StoredTrace[]> {
  const sql = `SELECT ${COLUMNS} FROM traces WHERE ${SELECTIONS.mayHoldSpans}
    AND id = ANY($4) AND (id, org) IN (SELECT * FROM unnest($4::uuid[], $5::text[]))`;
  return (await client.query<Row>(sql, [...rangeValues(range), ...keyParameters(keys)])).rows.map(traceOf);
}

/** Locks the traces without having them totalled again. */
export async function holdStored(client: Client, traces: TraceKey[]): Promise<HeldTrace[]> {
  await holdTraces(client, traces);
  const sql = `SELECT ${COLUMNS}, ${CONTRIBUTION_COLUMNS} FROM traces t WHERE ${isAmongKeys('id')}`;
  const { rows } = await client.query<Row & ContributionRow>(sql, keyParameters(traces));
  return rows.map((row) => ({ ...traceOf(row), before: contributionOf(row) }));
}
