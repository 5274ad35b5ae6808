import type { AgentCounts } from '../../model/agent-counts.js';
import { formatTime } from '../../model/time.js';
import type { Client } from '../database.js';

/**
 * A count stands until the next report, so a late one also changes the agent's later snapshots. An hour that is stale
 * already is locked, so that it cannot be built before the report is committed.
 */
const MARK_HOURS = `
  INSERT INTO usage_stale_hours AS h (org, bucket_hour)
  SELECT $1::text, date_bin('1 hour', $3::timestamptz, 'epoch')
  UNION SELECT org, bucket_hour FROM usage_snapshots WHERE org = $1 AND agent_id = $2 AND bucket_hour > $3
  ORDER BY 2
  ON CONFLICT (org, bucket_hour) DO UPDATE SET stale_since = h.stale_since`;

/** Reports of one moment are merged, and the first to give a count keeps it. */
export async function saveAgentCounts(client: Client, org: string, counts: AgentCounts): Promise<void> {
  const { agentId, reportedNs, memoryDocs, memoryChunks, kgEntities, kgRelations } = counts;
  await client.query(
    `INSERT INTO agent_counts AS c (org, agent_id, reported_at, memory_docs, memory_chunks, kg_entities, kg_relations)
     VALUES ($1, $2, $3, $4, $5, $6, $7)
     ON CONFLICT (org, agent_id, reported_at) DO UPDATE SET
       memory_docs = coalesce(c.memory_docs, excluded.memory_docs),
       memory_chunks = coalesce(c.memory_chunks, excluded.memory_chunks),
       kg_entities = coalesce(c.kg_entities, excluded.kg_entities),
       kg_relations = coalesce(c.kg_relations, excluded.kg_relations)`,
    [org, agentId, formatTime(reportedNs), memoryDocs, memoryChunks, kgEntities, kgRelations],
  );
  await client.query(MARK_HOURS, [org, agentId, formatTime(reportedNs)]);
}
