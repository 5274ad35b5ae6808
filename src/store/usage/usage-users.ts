// Distinct users cannot be summed, and finding them among the sums takes longer the more traffic there was. So each
// user has a number, and a built hour has bitmaps of its users' numbers: by quarter, and by what they can be filtered by.
import pg from 'pg';
import { choosesCalls } from '../../model/dimensions.js';
import { labelsText } from '../../model/labels.js';
import { HOUR_MS } from '../../model/time.js';
import { floorTo } from '../../totals/usage-buckets.js';
import { labelEntry } from './label-values.js';
import { ANY_CALLS, FEW_NAMES, HOUR } from './usage-columns.js';
import { columnsOf, isNarrowed, labelFilters, partsFor, type UsageFilter } from './usage-filter.js';

/** The width of a bitmap. */
const BITS = 4096;

const during = (hours: string) =>
  `e.org = ${hours}.org AND bucket_time >= ${hours}.bucket_hour AND bucket_time < ${hours}.bucket_hour + interval '1 hour'`;
/** As the index of users has it. */
const HAS_USER = `trace_count <> 0 AND user_id <> ''`;

const BIT = `(number % ${BITS})::integer`;
const BITMAP = `bit_or(set_bit(0::bit(${BITS}), ${BIT}, 1))`;
const trimmed = (flag: string) =>
  `substring(${BITMAP} FILTER (WHERE ${flag}) FOR 1 + max(${BIT}) FILTER (WHERE ${flag}))`;

/** The statements that replace the bitmaps of some hours, given as a query for `org` and `bucket_hour`. */
export function buildUserBitmaps(hours: string): string[] {
  const inEach = (query: string) => `${hours} h, LATERAL (${query}) p`;
  const numbered = (query: string) =>
    `${inEach(query)} JOIN usage_user_numbers n USING (user_hash) WHERE n.org = h.org`;
  const users = `SELECT DISTINCT user_hash FROM usage_sums e WHERE ${during('h')} AND user_id <> ''`;
  const byQuarter = `SELECT bucket_time, user_hash FROM usage_sums e WHERE ${during('h')} AND ${HAS_USER}
    GROUP BY 1, 2 HAVING sum(trace_count) > 0`;
  const byNames = `SELECT ${FEW_NAMES}, labels, user_hash, sum(trace_count) > 0 AS traces, sum(${ANY_CALLS}) > 0 AS calls
    FROM usage_parts e WHERE folded AND ${during('h')} AND user_id <> '' GROUP BY ${FEW_NAMES}, labels, user_hash`;
  const bitmaps = `number / ${BITS} AS block, ${trimmed('traces')}, ${trimmed('calls')}`;
  return [
    `INSERT INTO usage_user_numbers (org, user_hash, number)
     SELECT org, user_hash, row_number() OVER (PARTITION BY org)
       + coalesce((SELECT max(number) FROM usage_user_numbers n WHERE n.org = found.org), -1)
     FROM (SELECT DISTINCT org, user_hash FROM ${inEach(users)}) found
     WHERE NOT EXISTS (SELECT FROM usage_user_numbers n WHERE (n.org, n.user_hash) = (found.org, found.user_hash))`,
    `DELETE FROM usage_user_bitmaps e USING ${hours} h WHERE ${during('h')}`,
    `INSERT INTO usage_user_bitmaps (org, bucket_time, block, users)
     SELECT h.org, bucket_time, number / ${BITS}, ${BITMAP} FROM ${numbered(byQuarter)} GROUP BY 1, 2, 3`,
    `DELETE FROM usage_user_hours e USING ${hours} h WHERE e.org = h.org AND bucket_time = h.bucket_hour`,
    `INSERT INTO usage_user_hours (org, bucket_time, labels, ${FEW_NAMES}, block, with_traces, with_calls)
     WITH present AS (SELECT h.*, p.*, number FROM ${numbered(byNames)} AND (traces OR calls))
     SELECT org, bucket_hour, '', ${FEW_NAMES}, ${bitmaps} FROM present GROUP BY 1, 2, ${FEW_NAMES}, block
     UNION ALL
     SELECT org, bucket_hour, '{' || ${labelEntry('key', 'value')} || '}', ${FEW_NAMES.map(() => 'NULL')}, ${bitmaps}
     FROM present, json_each_text(nullif(labels, '')::json) GROUP BY 1, 2, key, value, block`,
  ];
}

/** A user whose traces a correction has moved elsewhere sums to nothing. */
function usersAmong(key: string, presence: string, source: string, where: string): string {
  return `
    SELECT ${key} AS key, user_hash FROM ${source} WHERE ${where} AND ${presence} <> 0 AND user_id <> ''
    GROUP BY 1, 2 HAVING sum(${presence}) > 0`;
}

/** A trace has no model, so the users of a model are those who called it. So are those of a sub-agent or an inner label. */
function presenceUnder(filter: UsageFilter, traces: string, calls: string, either: string): string {
  if (choosesCalls(filter)) return calls;
  if (labelFilters(filter).length > 0) return `(${traces} ${either} ${calls})`;
  return filter.agent_id ? `(CASE WHEN agent_id = entry_agent_id THEN ${traces} ELSE ${calls} END)` : traces;
}

const widened = (column: string) => `coalesce(${column}, B'')::bit(${BITS})`;

/** Where a filter's users are: as bitmaps in built hours, as rows for the hour `h` of others, and in the journal. */
function sourcesFor(filter: UsageFilter, where: string) {
  if (!isNarrowed(filter)) {
    const columns = `org, bucket_time, trace_count`;
    return {
      bitmap: 'users',
      built: `usage_user_bitmaps WHERE ${where}`,
      open: `SELECT ${columns}, user_hash, '-' AS user_id FROM usage_sums e WHERE ${during('h')} AND ${HAS_USER}`,
      journal: `SELECT ${columns}, hashtextextended(user_id, 0), user_id FROM usage_journal`,
      edges: '',
    };
  }
  const [label] = labelFilters(filter);
  const labels = pg.escapeLiteral((label && labelsText([label])) ?? '');
  const edges = [filter.fromMs, filter.toMs].filter((ms) => ms % HOUR_MS !== 0);
  return {
    bitmap: presenceUnder(filter, widened('with_traces'), widened('with_calls'), '|'),
    built: `usage_user_hours WHERE ${where} AND hashtext(labels) = hashtext(${labels}) AND labels = ${labels}`,
    open: `SELECT * FROM usage_parts e WHERE folded AND ${during('h')} AND ${where}`,
    journal: 'SELECT * FROM usage_parts WHERE NOT folded',
    edges: edges.map((ms) => `UNION SELECT $1, to_timestamp(${floorTo(ms, HOUR_MS) / 1000})`).join(' '),
  };
}

/**
 * A query for the `unique_users` of each `key`, which is worked out from `bucket_time`. `where` is from `select`.
 * `isByHours` says that no key begins within an hour.
 */
export function usersBy(key: string, filter: UsageFilter, where: string, isByHours: boolean): string {
  const presence = presenceUnder(filter, 'trace_count', ANY_CALLS, '+');
  const labels = labelFilters(filter).length;
  const hasBitmaps = isByHours && !filter.user_id && (labels === 0 || labels + columnsOf(filter).length === 1);
  if (isNarrowed(filter) && !hasBitmaps) {
    return `SELECT key, count(*) AS unique_users FROM (${usersAmong(key, presence, partsFor(filter), where)}) u GROUP BY key`;
  }
  const { bitmap, built, open, journal, edges } = sourcesFor(filter, where);
  // OFFSET keeps it one look-up for each open hour.
  const unbuilt = `(SELECT s.* FROM open_hours h, LATERAL (${open} OFFSET 0) s UNION ALL ${journal}) e`;
  const inPeriod = `org = $1 AND bucket_hour > to_timestamp($2) - interval '1 hour' AND bucket_hour < to_timestamp($3)`;
  return `
    WITH open_hours AS (
      SELECT * FROM (
        SELECT org, bucket_hour FROM usage_stale_hours UNION SELECT org, ${HOUR} FROM usage_journal ${edges}
      ) hours WHERE ${inPeriod}
    ), built AS (
      SELECT ${key} AS key, block, bit_or(${bitmap}) AS users FROM ${built}
        AND ${HOUR} NOT IN (SELECT bucket_hour FROM open_hours) GROUP BY 1, 2
    )
    SELECT key, sum(users)::bigint AS unique_users FROM (
      SELECT key, bit_count(users) AS users FROM built
      UNION ALL
      SELECT u.key, 1 FROM (${usersAmong(key, presence, unbuilt, where)}) u
      LEFT JOIN usage_user_numbers n ON n.org = $1 AND n.user_hash = u.user_hash
      LEFT JOIN built ON built.key = u.key AND block = number / ${BITS}
      WHERE get_bit(users, ${BIT}) IS DISTINCT FROM 1
    ) counted GROUP BY key`;
}
