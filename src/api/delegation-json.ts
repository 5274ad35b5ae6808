import { type Static, Type } from '@sinclair/typebox';
import { DELEGATION_MODES, DELEGATION_STATUSES, type Delegation } from '../model/delegation.js';
import { formatTime, formatTimeOrNull } from '../model/time.js';
import { Count, choice, FreeForm, MaybeText, nullable, Time } from '../server/schema-parts.js';

export const DelegationJson = Type.Object(
  {
    id: Type.String(),
    origin: choice(['recorded', 'spans'], { description: 'Whether a sender recorded it, or its spans showed it' }),
    source_agent_id: Type.String(),
    target_agent_id: Type.String(),
    source_agent_key: Type.String({ description: 'The same as source_agent_id, for GoClaw clients' }),
    target_agent_key: Type.String({ description: 'The same as target_agent_id, for GoClaw clients' }),
    team_id: MaybeText,
    team_task_id: MaybeText,
    user_id: MaybeText,
    trace_id: nullable(Type.String(), { description: "The source's trace" }),
    child_trace_id: nullable(Type.String(), { description: "The target's trace, where it has one of its own" }),
    span_id: nullable(Type.String(), { description: "The target's agent span" }),
    mode: choice(DELEGATION_MODES),
    status: choice(DELEGATION_STATUSES),
    task: MaybeText,
    result: MaybeText,
    error: MaybeText,
    iterations: nullable(Count),
    duration_ms: nullable(Type.Number()),
    metadata: FreeForm,
    created_at: Time,
    completed_at: nullable(Time),
  },
  { description: 'One agent handing a task to another' },
);
export type DelegationJson = Static<typeof DelegationJson>;

function cut(text: string, codePoints: number): string {
  const all = Array.from(text);
  return all.length > codePoints ? `${all.slice(0, codePoints).join('')}...` : text;
}

export function delegationJson(record: Delegation, resultCodePoints?: number): DelegationJson {
  const { result, completedNs } = record;
  return {
    id: record.id,
    origin: record.foundIn === null ? 'recorded' : 'spans',
    source_agent_id: record.sourceAgentId,
    target_agent_id: record.targetAgentId,
    source_agent_key: record.sourceAgentId,
    target_agent_key: record.targetAgentId,
    team_id: record.teamId,
    team_task_id: record.teamTaskId,
    user_id: record.userId,
    trace_id: record.traceId,
    child_trace_id: record.childTraceId,
    span_id: record.spanId,
    mode: record.mode,
    status: record.status,
    task: record.task,
    result: result && resultCodePoints ? cut(result, resultCodePoints) : result,
    error: record.error,
    iterations: record.iterations,
    duration_ms: record.durationMs,
    metadata: record.metadata,
    created_at: formatTime(record.createdNs),
    completed_at: formatTimeOrNull(completedNs),
  };
}
