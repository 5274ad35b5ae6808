import type { Client } from '../database.js';
import { prepared } from '../prepared.js';
import { rowArrays } from '../row-arrays.js';
import { PLACE_COLUMNS, SUMMARY_COLUMNS, type TracePlace, type TraceWrite } from './trace-columns.js';

export const keyOf = (org: string, traceId: string): string => traceId + org;

const ROWS = rowArrays({ ...PLACE_COLUMNS, ...SUMMARY_COLUMNS });
const NOW = `$${ROWS.names.length + 1}::timestamptz`;

const UPSERT = `
  INSERT INTO traces AS t (${ROWS.names.join(', ')}, changed_at)
  SELECT ${ROWS.names.map((name) => (name === 'models' ? 'models::text[]' : name)).join(', ')}, ${NOW}
  FROM ${ROWS.source}
  ON CONFLICT (id, org) DO UPDATE SET`;

/** For DO UPDATE, where Citus takes no parameter, and no sum that could depend on the session's time zone. */
const after = (time: string, ms: string): string =>
  `timezone('UTC', timezone('UTC', ${time}) + ${ms} * interval '1 millisecond')`;

/** A large trace costs more to total, so it waits longer and takes in more changes at once. */
const nextLook = (spanCount: string): string => after('excluded.changed_at', `least(${spanCount} / 25, 1000)`);

/** Totalling a growing trace each second would be quadratic, so a large one waits for a pause, but not for ever. */
const WHEN_QUIET = `least(
  ${after('excluded.changed_at', 'least(t.span_count / 10, 500)')},
  ${after('t.changed_at', 't.span_count / 2')})`;

const add = (loser: string, winner: string): string => `${UPSERT}
    declared = coalesce(${loser}.declared || ${winner}.declared, t.declared, excluded.declared),
    revision = t.revision + 1,
    received_at = excluded.received_at,
    settle_at = CASE WHEN t.span_count < 2000 THEN least(t.settle_at, ${nextLook('t.span_count')}) ELSE ${WHEN_QUIET} END
  RETURNING org, id, trace_day AS "traceDay", revision`;

const ADD = {
  stored: prepared<TracePlace>('add_traces', add('excluded', 't')),
  given: prepared<TracePlace>('revise_traces', add('t', 'excluded')),
};

const SETTLE = prepared(
  'settle_traces',
  `${UPSERT}
    ${[...Object.keys(SUMMARY_COLUMNS), 'changed_at'].map((column) => `${column} = excluded.${column}`).join(', ')},
    settle_at = CASE WHEN t.revision = excluded.revision THEN excluded.settle_at ELSE ${nextLook('excluded.span_count')} END`,
);

/** Key order, so that two transactions sharing traces cannot deadlock. */
function parameters(traces: Iterable<TraceWrite>, nowMs: number): unknown[] {
  const sorted = Array.from(traces).sort((a, b) => ((a.id === b.id ? a.org < b.org : a.id < b.id) ? -1 : 1));
  return [...ROWS.values(sorted), new Date(nowMs)];
}

/**
 * Inserts the traces that are new, and marks the others for the aggregator. Returns where each one is; a revision
 * above 0 says that it was there before. All stay locked to the end of the transaction.
 * `prefer` settles a part of a declaration that is both stored and given.
 */
export async function addTraces(
  client: Client,
  traces: Iterable<TraceWrite>,
  nowMs: number,
  prefer: keyof typeof ADD,
): Promise<TracePlace[]> {
  const { rows } = await ADD[prefer](client, parameters(traces, nowMs));
  return rows;
}

/** Writes new totals. A trace whose revision has moved on since it was read stays marked. */
export async function settleTraces(client: Client, traces: TraceWrite[], nowMs: number): Promise<void> {
  await SETTLE(client, parameters(traces, nowMs));
}
