import type { Client } from './database.js';

const MARKS = {
  news: 'SELECT noted_at AS due FROM agent_span_news WHERE org = $1',
  content: 'SELECT look_at AS due FROM awaited_spans WHERE org = $1 AND look_at <= now()',
  runs: 'SELECT derive_at AS due FROM runs WHERE org = $1 AND derive_at IS NOT NULL',
  // A mark that lies further ahead is a trace's wait for its root.
  traces: `SELECT settle_at AS due FROM traces WHERE org = $1 AND settle_at <= now() + interval '2 seconds'`,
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
