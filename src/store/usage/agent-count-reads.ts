import type { Client } from '../database.js';

export const AGENT_COUNTS = ['memory_docs', 'memory_chunks', 'kg_entities', 'kg_relations'] as const;
export type AgentCounts = Record<(typeof AGENT_COUNTS)[number], number | null>;

/** One row of what an agent last reported before a time. A report may leave out a count, so each is found apart. */
export function lastCounts(org: string, agent: string, before: string): string {
  const last = (count: string) => `(
    SELECT r.${count} FROM agent_counts r
    WHERE r.org = ${org} AND r.agent_id = ${agent} AND r.reported_at < ${before} AND r.${count} IS NOT NULL
    ORDER BY r.reported_at DESC LIMIT 1) AS ${count}`;
  return `SELECT ${AGENT_COUNTS.map(last).join(', ')}`;
}

/** For each time, the counts that stood just before it, summed over the agents. Empty if no agent has reported. */
export async function countsAt(client: Client, org: string, agentId: string | undefined, timesMs: number[]) {
  const { rows } = await client.query<AgentCounts>(
    `SELECT ${AGENT_COUNTS.map((count) => `sum(${count})::float8 AS ${count}`).join(', ')}
     FROM (SELECT DISTINCT agent_id FROM agent_counts WHERE org = $1 AND ($2::text IS NULL OR agent_id = $2)) a,
       unnest($3::float8[]) WITH ORDINALITY AS t (seconds, place),
       LATERAL (${lastCounts('$1', 'a.agent_id', 'to_timestamp(t.seconds)')}) c
     GROUP BY place ORDER BY place`,
    [org, agentId ?? null, timesMs.map((ms) => ms / 1000)],
  );
  return rows;
}
