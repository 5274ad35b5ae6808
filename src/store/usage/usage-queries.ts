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
  SUM_FIGURES,
} from './usage-columns.js';
import { select, type UsageFilter } from './usage-filter.js';
import { usersBy } from './usage-users.js';

type WithUsers = Figures & { unique_users: number };

export async function sumUsage(client: Client, filter: UsageFilter): Promise<WithUsers> {
  const { entries, where, values } = select(filter);
  const { rows } = await client.query<WithUsers>(
    `SELECT coalesce(unique_users, 0) AS unique_users, ${asNumbers(FIGURES)}
     FROM (SELECT ${SUM_FIGURES} FROM ${entries} WHERE ${where}) f LEFT JOIN (${usersBy('0', filter, where)}) u ON true`,
    values,
  );
  return rows[0] as WithUsers;
}

/** The starts of the UTC days that may have usage. */
export async function daysWithUsage(client: Client, filter: UsageFilter): Promise<bigint[]> {
  const { entries, where, values } = select(filter);
  const sql = `SELECT DISTINCT date_bin('1 day', bucket_time, 'epoch') AS day FROM ${entries} WHERE ${where}`;
  return (await client.query<{ day: bigint }>(sql, values)).rows.map((row) => row.day);
}

/** Steps of equal length from 1970 on, or the rising starts of uneven ones. */
export type Steps = { everyMs: number } | { startsMs: number[] };

/** The steps that have usage, in order. `key` is the start of each. */
export async function usageOverTime(client: Client, filter: UsageFilter, steps: Steps) {
  const { entries, where, values } = select(filter);
  const given = `$${values.length + 1}`;
  const [key, value] =
    'everyMs' in steps
      ? [`date_bin(${given}::interval, bucket_time, 'epoch')`, `${steps.everyMs / 1000} seconds`]
      : [`(${given}::timestamptz[])[width_bucket(bucket_time, ${given})]`, steps.startsMs.map((ms) => new Date(ms))];
  const { rows } = await client.query<WithUsers & { key: bigint }>(
    `WITH users AS MATERIALIZED (${usersBy(key, filter, where)})
     SELECT key, coalesce(unique_users, 0) AS unique_users, ${asNumbers(FIGURES)}
     FROM (SELECT ${key} AS key, ${SUM_FIGURES} FROM ${entries} WHERE ${where} GROUP BY 1 HAVING ${ANY_SUM}) f
     LEFT JOIN users USING (key) ORDER BY key`,
    [...values, value],
  );
  return rows;
}

/** Each dimension's column, and for those that only calls have, which calls. */
const DIMENSIONS = {
  provider: { column: 'provider', calls: ANY_CALLS },
  model: { column: 'model', calls: CALLS },
  embedding_model: { column: 'model', calls: EMBEDDINGS },
  agent: { column: 'agent_id', calls: undefined },
  channel: { column: 'channel', calls: undefined },
  user: { column: 'user_id', calls: undefined },
  service: { column: 'service_name', calls: undefined },
} as const;
export type Dimension = keyof typeof DIMENSIONS;
export const DIMENSION_NAMES = Object.keys(DIMENSIONS) as Dimension[];

/** Calls of an unknown model share their rows with the figures of whole traces, which belong to no model. */
const WITHOUT_TRACES = { request_count: 0, error_count: 0, tool_call_count: 0, avg_duration_ms: null };

/** Dearest first. */
export async function usageBy(client: Client, filter: UsageFilter, dimension: Dimension, limit?: number) {
  const { entries, where, values } = select(filter);
  const { column, calls } = DIMENSIONS[dimension];
  const { rows } = await client.query<Figures & { key: string | null }>(
    `SELECT nullif(key, '') AS key, ${asNumbers(FIGURES)} FROM (
       SELECT ${column} AS key, ${SUM_FIGURES} FROM ${dimension === 'user' ? entriesView(true) : entries}
       WHERE ${where} GROUP BY 1 HAVING ${calls ? `sum(${calls}) > 0` : ANY_SUM}
     ) f ORDER BY f.total_cost DESC, f.embedding_cost DESC, f.input_tokens DESC, key LIMIT $${values.length + 1}`,
    [...values, limit ?? null],
  );
  return calls ? rows.map((row) => ({ ...row, ...WITHOUT_TRACES })) : rows;
}
