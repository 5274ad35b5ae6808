import type { Delegation } from '../model/delegation.js';
import { isJsonObject } from '../model/value.js';
import { label } from './capture.js';
import type { Redactor } from './redactor.js';

/** An id as a trace's would be stored, so that the two agree. */
export function protectId(id: string, redactor: Redactor): string {
  return label(redactor.text(id)) ?? id;
}

/** Redacts a delegation that a sender recorded. Its task and result were sent on purpose, so they stay whole. */
export function protectDelegation(record: Delegation, redactor: Redactor): Delegation {
  const clean = (text: string | null) => text && redactor.text(text);
  const metadata = redactor.json(record.metadata, 'metadata', []);
  return {
    ...record,
    sourceAgentId: protectId(record.sourceAgentId, redactor),
    targetAgentId: protectId(record.targetAgentId, redactor),
    teamId: label(clean(record.teamId)),
    teamTaskId: label(clean(record.teamTaskId)),
    userId: label(record.userId && redactor.named('user_id', record.userId)),
    task: clean(record.task),
    result: clean(record.result),
    error: clean(record.error),
    metadata: isJsonObject(metadata) ? metadata : {},
  };
}
