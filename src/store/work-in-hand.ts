import type { Client } from './database.js';

const MARKS = {
  news: 'SELECT noted_at AS due FROM agent_span_news WHERE org = $1',
  content: 'SELECT look_at AS due FROM awaited_spans WHERE org = $1 AND look_at <= now()',
  runs: 'SELECT derive_at AS due FROM runs WHERE org = $1 AND derive_at IS NOT NULL',
  // A mark that lies further ahead is a trace's wait for its root.
  traces: `SELECT settle_at AS due FROM traces WHERE org = $1 AND settle_at <= now() + interval '2 seconds'`,
};

export type Work = keyof typeof MARKS;

/** When the first and the last of an organisation's pieces of such work are due. Null if there is none. */
export async function dueTimes(
  client: Client,
  org: string,
  work: Work,
): Promise<{ first: bigint; last: bigint } | null> {
  const sql = `SELECT min(due) AS first, max(due) AS last FROM (${MARKS[work]}) marks HAVING count(*) > 0`;
  return (await client.query<{ first: bigint; last: bigint }>(sql, [org])).rows[0] ?? null;
}
