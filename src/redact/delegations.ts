import type { Delegation } from '../model/delegation.js';
import { isJsonObject } from '../model/value.js';
import { label } from './capture.js';
import type { Redactor } from './redactor.js';

/** An id under this name, as a trace's would be stored, so that the two agree. */
export function protectLabel(name: string, id: string, redactor: Redactor): string {
  return label(redactor.named(name, id)) ?? id;
}

/** Redacts a delegation that a sender recorded. Its task and result were sent on purpose, so they stay whole. */
export function protectDelegation(record: Delegation, redactor: Redactor): Delegation {
  const clean = (name: string, text: string | null) => text && redactor.named(name, text);
  const metadata = redactor.json(record.metadata, 'metadata', []);
  return {
    ...record,
    sourceAgentId: protectLabel('source_agent_id', record.sourceAgentId, redactor),
    targetAgentId: protectLabel('target_agent_id', record.targetAgentId, redactor),
    teamId: label(clean('team_id', record.teamId)),
    teamTaskId: label(clean('team_task_id', record.teamTaskId)),
    userId: label(clean('user_id', record.userId && redactor.userId(record.userId))),
    task: clean('task', record.task),
    result: clean('result', record.result),
    error: clean('error', record.error),
    metadata: isJsonObject(metadata) ? metadata : {},
  };
}
