import type { AgentCounts } from '../model/agent-counts.js';
import { formatTime } from '../model/time.js';
import type { Client } from './database.js';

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
}
