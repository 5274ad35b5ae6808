// What the stored traces add up to, by the hour of their start, so that a list of all need not read them.
import { HOUR_MS, msToNs, nsToMs } from '../../model/time.js';
import { floorTo } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { Conditions } from '../search/conditions.js';

/** What it takes to tell a whole, sure cost from a part or a guess. */
export const MATCH_SUMS = [
  'total_cost',
  'total_input_tokens',
  'total_output_tokens',
  'unpriced_call_count',
  'unmetered_call_count',
  'uncertain_call_count',
  'embedding_tokens',
  'embedding_cost',
  'unpriced_embedding_count',
] as const;

const COLUMNS = `org, start_hour, merged, total, ${MATCH_SUMS}`;

/** Adds rows of `traces` to the sums, or takes them away. */
export const sumRows = (source: string, sign: '+' | '-'): string => `
  INSERT INTO trace_sums (${COLUMNS})
  SELECT org, date_bin('1 hour', start_time, 'epoch'), false, ${sign}count(*), ${MATCH_SUMS.map((column) => `${sign}sum(${column})`)}
  FROM ${source} GROUP BY 1, 2`;

/** For a statement that writes `traces`, so that its rows can be summed. */
export const SUMMED = `org, start_time, ${MATCH_SUMS}`;

/** The one way to delete traces. It gives these columns of those that went. */
export const deletingTraces = (condition: string, columns = ''): string => `
  WITH gone AS (DELETE FROM traces t WHERE ${condition} RETURNING *), summed AS (${sumRows('gone', '-')})
  SELECT ${columns} FROM gone`;

/** Leaves one row for each hour. The caller holds the `usage` lock. */
export async function mergeTraceSums(client: Client): Promise<void> {
  await client.query(`
    WITH taken AS (
      DELETE FROM trace_sums WHERE (org, start_hour) IN (SELECT org, start_hour FROM trace_sums WHERE NOT merged) RETURNING *)
    INSERT INTO trace_sums (${COLUMNS})
    SELECT org, start_hour, true, sum(total), ${MATCH_SUMS.map((column) => `sum(${column})`)}
    FROM taken GROUP BY 1, 2 HAVING sum(total) <> 0`);
}

/** For a FROM clause: rows of `total` and `MATCH_SUMS` that add up to the traces which started in a range. */
export function sumsWithin(
  values: unknown[],
  org: string,
  { fromNs, toNs }: { fromNs?: bigint; toNs?: bigint },
): string {
  const hourOf = (ns: bigint) => msToNs(floorTo(nsToMs(ns), HOUR_MS));
  const whole = {
    fromNs: fromNs === undefined ? fromNs : hourOf(fromNs) + msToNs(HOUR_MS),
    toNs: toNs && hourOf(toNs),
  };
  const traces = (range: { fromNs?: bigint; toNs?: bigint }) =>
    `SELECT 1 AS total, ${MATCH_SUMS} FROM traces t WHERE ${new Conditions(values).add('org = ?', org).startedWithin('t', range).sql}`;
  if (whole.fromNs !== undefined && whole.fromNs >= (whole.toNs ?? msToNs(Date.now())))
    return `(${traces({ fromNs, toNs })}) t`;
  const hours = new Conditions(values).add('org = ?', org).startedWithin('h', whole);
  const parts = [
    `SELECT total, ${MATCH_SUMS} FROM (SELECT *, start_hour AS start_time, 0 AS start_nanos FROM trace_sums) h WHERE ${hours.sql}`,
  ];
  if (fromNs !== undefined) parts.push(traces({ fromNs, toNs: whole.fromNs }));
  if (toNs !== undefined) parts.push(traces({ fromNs: whole.toNs, toNs }));
  return `(${parts.join(' UNION ALL ')}) t`;
}
