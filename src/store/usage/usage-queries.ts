import { HOUR_MS, nsToMs } from '../../model/time.js';
import type { Calendar, CalendarUnit } from '../../totals/calendar.js';
import { DAY_MS } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { ANY_SUM, asNumbers, FIGURES, type Figures, SUM_FIGURES } from './usage-columns.js';
import { entriesFor, select, timeFor, type UsageFilter } from './usage-filter.js';
import { usersBy } from './usage-users.js';

type WithUsers = Figures & { unique_users: number };

export async function sumUsage(client: Client, filter: UsageFilter): Promise<WithUsers> {
  const { where, values } = select(filter);
  const { rows } = await client.query<WithUsers>(
    `SELECT coalesce(unique_users, 0) AS unique_users, ${asNumbers(FIGURES)}
     FROM (SELECT ${SUM_FIGURES} FROM ${entriesFor(filter)} WHERE ${where}) f LEFT JOIN (${usersBy('0', filter, where, true)}) u ON true`,
    values,
  );
  return rows[0] as WithUsers;
}

/** The rising starts of the local days, weeks or months near some usage. A period may span centuries. */
export async function startsWithUsage(
  client: Client,
  { org, fromMs, toMs }: UsageFilter,
  calendar: Calendar,
  unit: CalendarUnit,
): Promise<number[]> {
  const { where, values } = select({ org, fromMs, toMs });
  const sql = `SELECT DISTINCT date_bin('1 day', bucket_time, 'epoch') AS day FROM ${entriesFor({ fromMs, toMs }, 'day')} WHERE ${where}`;
  const utcDays = (await client.query<{ day: bigint }>(sql, values)).rows.map(({ day }) => nsToMs(day));
  const times = utcDays.flatMap((ms) => [ms, ms + DAY_MS / 2, ms + DAY_MS - 1]);
  return Array.from(new Set(times.map((ms) => calendar.startOf(unit, ms)))).sort((a, b) => a - b);
}

/** Steps of equal length from 1970 on, or the rising starts of uneven ones. */
export type Steps = { everyMs: number } | { startsMs: number[] };

/** The steps that have usage, in order. `key` is the start of each. */
export async function usageOverTime(client: Client, filter: UsageFilter, steps: Steps, limit: number) {
  const { where, values } = select(filter);
  const given = `$${values.length + 1}`;
  const [key, value] =
    'everyMs' in steps
      ? [`date_bin(${given}::interval, bucket_time, 'epoch')`, `${steps.everyMs / 1000} seconds`]
      : [`(${given}::timestamptz[])[width_bucket(bucket_time, ${given})]`, steps.startsMs.map((ms) => new Date(ms))];
  const startsMs = 'everyMs' in steps ? [steps.everyMs] : steps.startsMs;
  const isByHours = startsMs.every((ms) => ms % HOUR_MS === 0);
  const { rows } = await client.query<WithUsers & { key: bigint }>(
    `WITH users AS MATERIALIZED (${usersBy(key, filter, where, isByHours)})
     SELECT key, coalesce(unique_users, 0) AS unique_users, ${asNumbers(FIGURES)}
     FROM (SELECT ${key} AS key, ${SUM_FIGURES} FROM ${entriesFor(filter, timeFor(startsMs))} WHERE ${where} GROUP BY 1 HAVING ${ANY_SUM}) f
     LEFT JOIN users USING (key) ORDER BY key LIMIT ${limit}`,
    [...values, value],
  );
  return rows;
}
