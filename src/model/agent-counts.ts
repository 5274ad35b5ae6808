/** What an agent held at one moment. A null count was not reported. */
export interface AgentCounts {
  agentId: string;
  reportedNs: bigint;
  memoryDocs: number | null;
  memoryChunks: number | null;
  kgEntities: number | null;
  kgRelations: number | null;
}
