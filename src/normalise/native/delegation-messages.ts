import {
  DELEGATION_MODES,
  DELEGATION_STATUSES,
  DELEGATIONS_PER_PAGE,
  type Delegation,
} from '../../model/delegation.js';
import { toTraceId } from '../../model/ids.js';
import { msToNs } from '../../model/time.js';
import type { WireLimits } from '../../wire/limits.js';
import {
  amount,
  choice,
  count,
  nested,
  optionalId,
  readMessage,
  refusing,
  required,
  text,
  textMap,
  time,
} from './fields.js';
import { nativeSpanId } from './ids.js';

const DELEGATION = {
  id: optionalId(1),
  source_agent_id: text(2),
  target_agent_id: text(3),
  trace_id: optionalId(4),
  child_trace_id: optionalId(5),
  span_id: optionalId(6),
  user_id: text(7),
  team_id: text(8),
  team_task_id: text(9),
  mode: choice(10, DELEGATION_MODES),
  status: choice(11, DELEGATION_STATUSES),
  task: text(12),
  result: text(13),
  error: text(14),
  iterations: count(15),
  duration_ms: amount(16),
  completed_time_unix_nano: time(17),
  created_time_unix_nano: time(18),
  metadata: textMap(19),
};

/** Not the bytes themselves: an encoder may write a map in another order when it sends a call again. */
function fingerprint(sent: object): string {
  return JSON.stringify(sent, (_key, value: unknown) => {
    if (value instanceof Map) return Array.from(value, (entry) => JSON.stringify(entry)).sort();
    return typeof value === 'bigint' ? String(value) : value;
  });
}

export const readDelegation = refusing('RecordDelegationRequest', (bytes: Buffer, limits: WireLimits): Delegation => {
  const { delegation } = readMessage(bytes, { delegation: nested(1) }, limits);
  const sent = readMessage(required(delegation, 'delegation'), DELEGATION, limits);
  const status = sent.status ?? (sent.error === null ? 'completed' : 'failed');
  const nowNs = msToNs(Date.now());
  const completedNs = status === 'running' ? null : (sent.completed_time_unix_nano ?? nowNs);
  return {
    id: toTraceId(sent.id ?? fingerprint(sent)),
    foundIn: null,
    sourceAgentId: required(sent.source_agent_id, 'source_agent_id'),
    targetAgentId: required(sent.target_agent_id, 'target_agent_id'),
    teamId: sent.team_id,
    teamTaskId: sent.team_task_id,
    userId: sent.user_id,
    traceId: sent.trace_id && toTraceId(sent.trace_id),
    childTraceId: sent.child_trace_id && toTraceId(sent.child_trace_id),
    spanId: sent.span_id && nativeSpanId(sent.span_id),
    mode: sent.mode ?? 'sync',
    status,
    task: sent.task,
    result: sent.result,
    error: sent.error,
    iterations: sent.iterations,
    durationMs: sent.duration_ms,
    metadata: Object.fromEntries(sent.metadata ?? []),
    createdNs: sent.created_time_unix_nano ?? completedNs ?? nowNs,
    completedNs,
  };
});

const QUERY = {
  source_agent_id: text(1),
  target_agent_id: text(2),
  trace_id: text(3),
  user_id: text(4),
  team_id: text(5),
  status: choice(6, DELEGATION_STATUSES),
  limit: count(7),
  offset: count(8),
};

export const readDelegationQuery = refusing('ListDelegationsRequest', (bytes: Buffer, limits: WireLimits) => {
  const { trace_id, limit, offset, ...filter } = readMessage(bytes, QUERY, limits);
  const { maximum } = DELEGATIONS_PER_PAGE;
  if (limit !== null && limit > maximum) throw new Error(`limit must be at most ${maximum}`);
  return {
    ...filter,
    trace_id: trace_id && toTraceId(trace_id),
    limit: limit || DELEGATIONS_PER_PAGE.default,
    offset: offset ?? 0,
  };
});

/** In the shape that protobufjs encodes. */
export function delegationMessage(record: Delegation): object {
  return {
    ...record,
    mode: DELEGATION_MODES.indexOf(record.mode) + 1,
    status: DELEGATION_STATUSES.indexOf(record.status) + 1,
    createdTimeUnixNano: String(record.createdNs),
    completedTimeUnixNano: String(record.completedNs ?? 0n),
  };
}
