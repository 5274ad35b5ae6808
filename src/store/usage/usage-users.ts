// Distinct users cannot be summed, and finding them among the sums takes longer the more traffic there was. So each
// user has a number, and each quarter of a built hour has a bitmap of its users' numbers.
import { choosesCalls } from '../../model/dimensions.js';
import { ANY_CALLS, HOUR } from './usage-columns.js';
import { isNarrowed, labelFilters, type UsageFilter } from './usage-filter.js';

/** The width of `usage_user_bitmaps.users`. */
const BITS = 4096;

const during = (hours: string) =>
  `e.org = ${hours}.org AND bucket_time >= ${hours}.bucket_hour AND bucket_time < ${hours}.bucket_hour + interval '1 hour'`;
/** As the index of users has it. */
const HAS_USER = `trace_count <> 0 AND user_id <> ''`;

/** The statements that replace the bitmaps of some hours, given as a query for `org` and `bucket_hour`. */
export function buildUserBitmaps(hours: string): string[] {
  const present = `${hours} h, LATERAL (
    SELECT bucket_time, user_hash FROM usage_sums e WHERE ${during('h')} AND ${HAS_USER}
    GROUP BY 1, 2 HAVING sum(trace_count) > 0) p`;
  return [
    `INSERT INTO usage_user_numbers (org, user_hash, number)
     SELECT org, user_hash, row_number() OVER (PARTITION BY org)
       + coalesce((SELECT max(number) FROM usage_user_numbers n WHERE n.org = found.org), -1)
     FROM (SELECT DISTINCT org, user_hash FROM ${present}) found
     WHERE NOT EXISTS (SELECT FROM usage_user_numbers n WHERE (n.org, n.user_hash) = (found.org, found.user_hash))`,
    `DELETE FROM usage_user_bitmaps e USING ${hours} h WHERE ${during('h')}`,
    `INSERT INTO usage_user_bitmaps (org, bucket_time, block, users)
     SELECT h.org, bucket_time, number / ${BITS}, bit_or(set_bit(0::bit(${BITS}), (number % ${BITS})::integer, 1))
     FROM ${present} JOIN usage_user_numbers n USING (user_hash) WHERE n.org = h.org GROUP BY 1, 2, 3`,
  ];
}

/** A user whose traces a correction has moved elsewhere sums to nothing. */
function usersAmong(key: string, presence: string, source: string, where: string): string {
  return `
    SELECT ${key} AS key, user_hash FROM ${source} WHERE ${where} AND ${presence} <> 0 AND user_id <> ''
    GROUP BY 1, 2 HAVING sum(${presence}) > 0`;
}

/** A trace has no model, so the users of a model are those who called it. So are those of a sub-agent or an inner label. */
function presenceUnder(filter: UsageFilter): string {
  if (choosesCalls(filter)) return ANY_CALLS;
  if (labelFilters(filter).length > 0) return `(trace_count + ${ANY_CALLS})`;
  return filter.agent_id
    ? `(CASE WHEN agent_id = entry_agent_id THEN trace_count ELSE ${ANY_CALLS} END)`
    : 'trace_count';
}

/** A query for the `unique_users` of each `key`, which is worked out from `bucket_time`. `where` is from `select`. */
export function usersBy(key: string, filter: UsageFilter, where: string): string {
  if (isNarrowed(filter)) {
    const presence = presenceUnder(filter);
    return `SELECT key, count(*) AS unique_users FROM (${usersAmong(key, presence, 'usage_parts', where)}) u GROUP BY key`;
  }
  // OFFSET keeps it one look-up for each open hour.
  const unbuilt = `(
    SELECT s.* FROM open_hours h, LATERAL (
      SELECT org, bucket_time, user_hash, trace_count, '-' AS user_id FROM usage_sums e
      WHERE ${during('h')} AND ${HAS_USER} OFFSET 0) s
    UNION ALL SELECT org, bucket_time, hashtextextended(user_id, 0), trace_count, user_id FROM usage_journal) e`;
  return `
    WITH open_hours AS (
      SELECT org, bucket_hour FROM usage_stale_hours
      WHERE org = $1 AND bucket_hour > to_timestamp($2) - interval '1 hour' AND bucket_hour < to_timestamp($3)
      UNION SELECT org, ${HOUR} FROM usage_journal WHERE ${where}
    ), built AS (
      SELECT ${key} AS key, block, bit_or(users) AS users FROM usage_user_bitmaps
      WHERE ${where} AND ${HOUR} NOT IN (SELECT bucket_hour FROM open_hours) GROUP BY 1, 2
    )
    SELECT key, sum(users)::bigint AS unique_users FROM (
      SELECT key, bit_count(users) AS users FROM built
      UNION ALL
      SELECT u.key, 1 FROM (${usersAmong(key, 'trace_count', unbuilt, where)}) u
      LEFT JOIN usage_user_numbers n ON n.org = $1 AND n.user_hash = u.user_hash
      LEFT JOIN built ON built.key = u.key AND block = number / ${BITS}
      WHERE get_bit(users, (number % ${BITS})::integer) IS DISTINCT FROM 1
    ) counted GROUP BY key`;
}
