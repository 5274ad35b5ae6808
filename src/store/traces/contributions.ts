import type { Status } from '../../model/span.js';
import type { Contribution } from '../../model/trace.js';
import { type TimeColumns, timesOf } from '../spans/span-row.js';
import { restoreShare, type StoredShare } from './trace-documents.js';

export const CONTRIBUTION_COLUMNS = `status, parent_trace_id, service_name, agent_id, user_id, channel,
  start_time, start_nanos, end_time, end_nanos, tool_call_count, usage_shares`;

export interface ContributionRow extends TimeColumns {
  status: Status;
  parent_trace_id: string | null;
  service_name: string | null;
  agent_id: string | null;
  user_id: string | null;
  channel: string | null;
  tool_call_count: number;
  usage_shares: StoredShare[];
}

export function contributionOf(row: ContributionRow): Contribution {
  return {
    status: row.status,
    parentTraceId: row.parent_trace_id,
    serviceName: row.service_name,
    agentId: row.agent_id,
    userId: row.user_id,
    channel: row.channel,
    ...timesOf(row),
    totals: { toolCallCount: row.tool_call_count },
    shares: row.usage_shares.map(restoreShare),
  };
}
