import { DIMENSIONS, type Grouping } from '../../model/dimensions.js';
import type { Client } from '../database.js';
import {
  ANY_CALLS,
  ANY_SUM,
  asNumbers,
  CALLS,
  EMBEDDINGS,
  entriesView,
  FIGURES,
  type Figures,
  OTHERS,
  SUM_FIGURES,
  SUMS,
} from './usage-columns.js';
import { select, type UsageFilter } from './usage-filter.js';
import { usersBy } from './usage-users.js';

type WithUsers = Figures & { unique_users: number };

export async function sumUsage(client: Client, filter: UsageFilter): Promise<WithUsers> {
  const { names, where, values } = select(filter);
  const { rows } = await client.query<WithUsers>(
    `SELECT coalesce(unique_users, 0) AS unique_users, ${asNumbers(FIGURES)}
     FROM (SELECT ${SUM_FIGURES} FROM ${entriesView(...names)} WHERE ${where}) f LEFT JOIN (${usersBy('0', filter, where)}) u ON true`,
    values,
  );
  return rows[0] as WithUsers;
}

/** The starts of the UTC days that may have usage. */
export async function daysWithUsage(client: Client, filter: UsageFilter): Promise<bigint[]> {
  const { names, where, values } = select(filter);
  const sql = `SELECT DISTINCT date_bin('1 day', bucket_time, 'epoch') AS day FROM ${entriesView(...names)} WHERE ${where}`;
  return (await client.query<{ day: bigint }>(sql, values)).rows.map((row) => row.day);
}

/** Steps of equal length from 1970 on, or the rising starts of uneven ones. */
export type Steps = { everyMs: number } | { startsMs: number[] };

/** The steps that have usage, in order. `key` is the start of each. */
export async function usageOverTime(client: Client, filter: UsageFilter, steps: Steps, limit: number) {
  const { names, where, values } = select(filter);
  const given = `$${values.length + 1}`;
  const [key, value] =
    'everyMs' in steps
      ? [`date_bin(${given}::interval, bucket_time, 'epoch')`, `${steps.everyMs / 1000} seconds`]
      : [`(${given}::timestamptz[])[width_bucket(bucket_time, ${given})]`, steps.startsMs.map((ms) => new Date(ms))];
  const { rows } = await client.query<WithUsers & { key: bigint }>(
    `WITH users AS MATERIALIZED (${usersBy(key, filter, where)})
     SELECT key, coalesce(unique_users, 0) AS unique_users, ${asNumbers(FIGURES)}
     FROM (SELECT ${key} AS key, ${SUM_FIGURES} FROM ${entriesView(...names)} WHERE ${where} GROUP BY 1 HAVING ${ANY_SUM}) f
     LEFT JOIN users USING (key) ORDER BY key LIMIT ${limit}`,
    [...values, value],
  );
  return rows;
}

/** A grouping's column, and for one that only calls have, which calls. */
function columnOf(grouping: Grouping): { column: string; calls?: string; blank?: string } {
  const dimension = DIMENSIONS.find(({ name }) => name === grouping);
  if (!dimension) return { column: 'model', calls: EMBEDDINGS };
  const { column, ofCalls, blank } = dimension;
  return { column, blank, calls: ofCalls && (grouping === 'model' ? CALLS : ANY_CALLS) };
}

/** Calls of an unknown model share their rows with the figures of whole traces, which belong to no model. */
const WITHOUT_TRACES = { request_count: 0, error_count: 0, tool_call_count: 0, avg_duration_ms: null };

/** More than this are summed in one last row. */
const MAX_ROWS = 10_000;
const DEAREST_FIRST = 'ORDER BY total_cost DESC, embedding_cost DESC, input_tokens DESC, key';

/** Dearest first. `otherCount` is the number of keys that the last row stands for, if it is such a sum. */
export async function usageBy(
  client: Client,
  filter: UsageFilter,
  grouping: Grouping,
  { limit, offset }: { limit?: number; offset: number },
) {
  const { names, where, values } = select(filter);
  const { column, calls, blank } = columnOf(grouping);
  const key = `coalesce(nullif(${column}, ''), ${blank ? `'${blank}'` : 'NULL'})`;
  const { rows } = await client.query<Figures & { key: string | null; keys: number }>(
    `SELECT key, keys, ${asNumbers(FIGURES)} FROM (
       SELECT least(place, ${MAX_ROWS + 1}) AS place, count(*) AS keys, ${SUM_FIGURES},
         CASE WHEN min(place) > ${MAX_ROWS} THEN '${OTHERS}' ELSE min(key) END AS key
       FROM (
         SELECT *, row_number() OVER (${DEAREST_FIRST}) AS place
         FROM (
           SELECT ${key} AS key, ${SUMS} FROM ${entriesView(column, ...names)}
           WHERE ${where} GROUP BY 1 HAVING ${calls ? `sum(${calls}) > 0` : ANY_SUM}
           ${DEAREST_FIRST} LIMIT ${limit ?? 'ALL'} OFFSET ${offset}
         ) sums
       ) ranked GROUP BY 1
     ) f ORDER BY place`,
    values,
  );
  return {
    rows: rows.map(({ keys, ...row }) => (calls ? { ...row, ...WITHOUT_TRACES } : row)),
    otherCount: rows[MAX_ROWS]?.keys ?? 0,
  };
}
