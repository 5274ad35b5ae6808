import { SUMMED_IDENTITIES } from '../../model/dimensions.js';
import type { Timing } from '../../model/latency.js';
import { recordOf } from '../../model/record-of.js';
import type { Status } from '../../model/span.js';
import type { Contribution } from '../../model/trace.js';
import { type TimeColumns, timesOf } from '../spans/span-row.js';
import { restoreShare, type StoredShare } from './trace-documents.js';

export const CONTRIBUTION_COLUMNS = `status, parent_trace_id, ${SUMMED_IDENTITIES.map(({ column }) => column)},
  labels, start_time, start_nanos, end_time, end_nanos, tool_call_count, usage_shares, timings`;

export interface ContributionRow
  extends TimeColumns,
    Record<(typeof SUMMED_IDENTITIES)[number]['column'], string | null> {
  status: Status;
  parent_trace_id: string | null;
  labels: string | null;
  tool_call_count: number;
  usage_shares: StoredShare[];
  timings: Timing[] | null;
}

export function contributionOf(row: ContributionRow): Contribution {
  return {
    status: row.status,
    parentTraceId: row.parent_trace_id,
    ...recordOf(SUMMED_IDENTITIES, 'field', ({ column }) => row[column]),
    labels: row.labels,
    ...timesOf(row),
    totals: { toolCallCount: row.tool_call_count },
    shares: row.usage_shares.map(restoreShare),
    timings: row.timings ?? [],
  };
}
