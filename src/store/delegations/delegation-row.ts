import type { Delegation } from '../../model/delegation.js';
import { formatTime } from '../../model/time.js';

export interface OwnedDelegation extends Delegation {
  org: string;
}

/** The column of `delegation_history` for each field. */
export const COLUMNS: Record<keyof Delegation, string> = {
  id: 'id',
  foundIn: 'found_in',
  sourceAgentId: 'source_agent_id',
  targetAgentId: 'target_agent_id',
  teamId: 'team_id',
  teamTaskId: 'team_task_id',
  userId: 'user_id',
  traceId: 'trace_id',
  childTraceId: 'child_trace_id',
  spanId: 'span_id',
  mode: 'mode',
  status: 'status',
  task: 'task',
  result: 'result',
  error: 'error',
  iterations: 'iterations',
  durationMs: 'duration_ms',
  metadata: 'metadata',
  createdNs: 'created_at',
  completedNs: 'completed_at',
};

const FIELDS = Object.keys(COLUMNS) as (keyof Delegation)[];

/** As `json_populate_recordset` takes it. */
export function toRow(record: OwnedDelegation): object {
  return {
    ...Object.fromEntries(FIELDS.map((field) => [COLUMNS[field], record[field]])),
    org: record.org,
    span_id: record.spanId && `\\x${record.spanId}`,
    created_at: formatTime(record.createdNs),
    completed_at: record.completedNs === null ? null : formatTime(record.completedNs),
  };
}

/** A select list whose rows are Delegations, with at most so many characters of each result. */
export function selectList(resultCharacters?: number): string {
  const columns = resultCharacters ? { ...COLUMNS, result: `left(result, ${resultCharacters})` } : COLUMNS;
  return FIELDS.map((field) => `${columns[field]} AS "${field}"`).join(', ');
}
