import type { JsonObject } from './value.js';

/** Both lists are in the order of the native protocol's numbers, from 1. */
export const DELEGATION_STATUSES = ['running', 'completed', 'failed', 'cancelled'] as const;
export type DelegationStatus = (typeof DELEGATION_STATUSES)[number];

export const DELEGATION_MODES = ['sync', 'async'] as const;
export type DelegationMode = (typeof DELEGATION_MODES)[number];

/** On the root agent span of a trace that has a parent trace: the agent that delegated the work. */
export const DELEGATED_BY = 'spanledger.delegated_by';

export const DELEGATIONS_PER_PAGE = { default: 50, maximum: 1000 };

/** One agent handing a task to another. */
export interface Delegation {
  id: string;
  /** The trace in whose spans it was found. Null for one that a sender recorded. */
  foundIn: string | null;
  sourceAgentId: string;
  targetAgentId: string;
  teamId: string | null;
  teamTaskId: string | null;
  userId: string | null;
  /** The source's trace. */
  traceId: string | null;
  /** The target's trace, where it has one of its own. */
  childTraceId: string | null;
  /** The target's agent span. */
  spanId: string | null;
  mode: DelegationMode;
  status: DelegationStatus;
  task: string | null;
  result: string | null;
  error: string | null;
  iterations: number | null;
  durationMs: number | null;
  metadata: JsonObject;
  createdNs: bigint;
  completedNs: bigint | null;
}
