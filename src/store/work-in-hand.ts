import { OPEN_PACE_MS } from '../model/trace.js';
import type { Topics } from '../runtime/event-bus.js';
import type { Client } from './database.js';

const MARKS = {
  news: 'SELECT noted_at AS due FROM agent_span_news WHERE org = $1',
  content: 'SELECT look_at AS due FROM awaited_spans WHERE org = $1 AND look_at <= now()',
  runs: 'SELECT derive_at AS due FROM runs WHERE org = $1 AND derive_at IS NOT NULL',
  // A mark that lies further ahead is a trace's wait for its root.
  traces: `SELECT settle_at AS due FROM trace_marks WHERE org = $1 AND settle_at <= now() + interval '${OPEN_PACE_MS} ms'`,
};

/** How each kind of work is narrowed to some runs or traces. A run's events also bear on the runs that it started. */
const AMONG: Partial<Record<keyof typeof MARKS, string>> = {
  runs: 'AND (run_id = ANY($2) OR parent_run_id = ANY($2))',
  traces: 'AND id = ANY($2)',
};

export type Work = keyof typeof MARKS;

/** When the first and the last of an organisation's pieces of such work are due. Null if there is none. */
export async function dueTimes(
  client: Client,
  org: string,
  work: Work,
  ids?: string[],
): Promise<{ first: bigint; last: bigint } | null> {
  const sql = `SELECT min(due) AS first, max(due) AS last FROM (${MARKS[work]} ${ids ? AMONG[work] : ''}) marks HAVING count(*) > 0`;
  return (await client.query<{ first: bigint; last: bigint }>(sql, ids ? [org, ids] : [org])).rows[0] ?? null;
}

const ahead = (table: string, column: string) =>
  `(SELECT extract(epoch FROM min(${column}) - now())::float8 * 1000 FROM ${table})`;

/** The milliseconds until the first is due. Apart from the others, because Citus has this table on its workers. */
const NEXT_TRACE = `SELECT extract(epoch FROM min(settle_at) - $1)::float8 * 1000 AS traces FROM trace_marks`;
const NEXT_OTHERS = `SELECT
  CASE WHEN EXISTS (SELECT FROM agent_span_news) THEN 0 ELSE ${ahead('runs', 'derive_at')} END AS runs,
  ${ahead('awaited_spans', 'look_at')} AS content,
  CASE WHEN EXISTS (SELECT FROM usage_journal) OR EXISTS (SELECT FROM latency_journal)
    OR EXISTS (SELECT FROM usage_stale_hours WHERE bucket_hour < $1) THEN 0 END AS usage`;

/** Of any organisation: what is due, and how soon the first work is. Snapshots are of hours before `beforeMs`. */
export async function findDueWork(client: Client, beforeMs: number) {
  const first = async (sql: string, ms: number) =>
    (await client.query<Record<string, number | null>>(sql, [new Date(ms)])).rows[0];
  const waits = Object.entries({ ...(await first(NEXT_TRACE, Date.now())), ...(await first(NEXT_OTHERS, beforeMs)) });
  const due: Topics['due'] = Object.fromEntries(waits.map(([work, ms]) => [work, ms !== null && ms <= 0]));
  return { due, nextMs: Math.min(...waits.map(([, ms]) => ms ?? Infinity)) };
}
