import { formatTime } from '../../model/time.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { keyParameters } from '../traces/trace-keys.js';

/** The spans of one organisation, or of all, that started in a range. */
export interface SpanRange {
  org: string | null;
  fromNs?: bigint;
  toNs?: bigint;
}

export interface PlacedTrace extends TraceKey {
  traceDay: string;
}

export interface TraceInRange extends PlacedTrace {
  spanCount: number;
  startNs: bigint;
  /** The latest that a span of it can truly start, to the microsecond. Null while it runs. */
  lastNs: bigint | null;
}

const timeOr = (ns: bigint | undefined, open: string) => (ns === undefined ? open : formatTime(ns));
const rangeValues = ({ org, fromNs, toNs }: SpanRange) => [org, timeOr(fromNs, '-infinity'), timeOr(toNs, 'infinity')];

// A span starts before its trace ends, or, where a sender left the end out, before it arrived.
const MAY_HOLD_RANGE = `($1::text IS NULL OR org = $1) AND start_time <= $3
  AND (end_time IS NULL OR greatest(start_time, end_time, received_at) >= $2)`;

export async function countTracesInRange(client: Client, range: SpanRange): Promise<number> {
  const sql = `SELECT count(*) FROM traces WHERE ${MAY_HOLD_RANGE}`;
  return (await client.query<{ count: number }>(sql, rangeValues(range))).rows[0]?.count ?? 0;
}

const TRACES_IN_RANGE = `
  SELECT org, id, trace_day AS "traceDay", span_count AS "spanCount", start_time AS "startNs",
    CASE WHEN end_time IS NOT NULL THEN greatest(end_time, received_at) END AS "lastNs"
  FROM traces WHERE ${MAY_HOLD_RANGE}`;

/** In the order of their keys, which unlike their times never change. */
export async function nextTracesInRange(
  client: Client,
  range: SpanRange,
  after: TraceKey | undefined,
  limit: number,
): Promise<TraceInRange[]> {
  const sql = `${TRACES_IN_RANGE} AND (id, org) > ($4, $5) ORDER BY id, org LIMIT $6`;
  const values = [...rangeValues(range), after?.id ?? '0'.repeat(32), after?.org ?? '', limit];
  return (await client.query<TraceInRange>(sql, values)).rows;
}

export async function pickTracesInRange(client: Client, range: SpanRange, keys: TraceKey[]): Promise<TraceInRange[]> {
  const sql = `${TRACES_IN_RANGE} AND id = ANY($4) AND (id, org) IN (SELECT * FROM unnest($4::uuid[], $5::text[]))`;
  return (await client.query<TraceInRange>(sql, [...rangeValues(range), ...keyParameters(keys)])).rows;
}

/** The traces of each response id that a few have in common. It reads every span. */
export async function findResponseSharers(client: Client, range: SpanRange): Promise<TraceKey[][]> {
  const { rows } = await client.query<{ org: string; ids: string[] }>(
    `SELECT org, array_agg(replace(trace_id::text, '-', '')) AS ids
     FROM (SELECT DISTINCT org, response_id, trace_id FROM spans
       WHERE response_id IS NOT NULL AND ($1::text IS NULL OR org = $1) AND end_time >= $2 AND start_time <= $3) calls
     GROUP BY org, response_id HAVING count(*) BETWEEN 2 AND 16`,
    rangeValues(range),
  );
  return rows.map(({ org, ids }) => ids.map((id) => ({ org, id })));
}

/** Gives what the work found, and leaves the database as it was. */
export async function undoing<Result>(client: Client, work: () => Promise<Result>): Promise<Result> {
  await client.query('SAVEPOINT dry_run');
  const result = await work();
  await client.query('ROLLBACK TO dry_run');
  return result;
}
