import type { AgentCounts } from '../../model/agent-counts.js';
import { msToNs } from '../../model/time.js';
import type { WireLimits } from '../../wire/limits.js';
import { count, readMessage, refusing, required, text, time } from './fields.js';

const COUNTS = {
  agent_id: text(1),
  time_unix_nano: time(2),
  memory_docs: count(3),
  memory_chunks: count(4),
  kg_entities: count(5),
  kg_relations: count(6),
};

export const readAgentCounts = refusing(
  'ReportAgentCountsRequest',
  (bytes: Buffer, limits: WireLimits): AgentCounts => {
    const sent = readMessage(bytes, COUNTS, limits);
    return {
      agentId: required(sent.agent_id, 'agent_id'),
      reportedNs: sent.time_unix_nano ?? msToNs(Date.now()),
      memoryDocs: sent.memory_docs,
      memoryChunks: sent.memory_chunks,
      kgEntities: sent.kg_entities,
      kgRelations: sent.kg_relations,
    };
  },
);
