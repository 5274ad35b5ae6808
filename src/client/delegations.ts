import { type Checks, errorText, nanoseconds, type Time, text, wallClockMs } from './fields.js';
import { decodeResponse } from './protocol.js';

/** Both lists are in the order of the protocol's numbers, from 1. */
export const DELEGATION_STATUSES = ['running', 'completed', 'failed', 'cancelled'] as const;
const MODES = ['sync', 'async'] as const;
type Status = (typeof DELEGATION_STATUSES)[number];
type Mode = (typeof MODES)[number];

const LINKS = ['traceId', 'childTraceId', 'spanId', 'userId', 'teamId', 'teamTaskId'] as const;
const TEXTS = [...LINKS, 'task', 'result', 'error'] as const;

export interface Delegation {
  /** Default: a random one. Record a running delegation again, whole and with its id, when it ends. */
  id?: string;
  sourceAgentId: string;
  targetAgentId: string;
  /** The source's trace. */
  traceId?: string;
  /** The target's own trace, if it has one. */
  childTraceId?: string;
  /** The target's agent span. */
  spanId?: string;
  /** Default: the user of the source's trace. */
  userId?: string;
  teamId?: string;
  teamTaskId?: string;
  /** Default: `sync`. */
  mode?: Mode;
  /** Default: `failed` with an error, and otherwise `completed`. */
  status?: Status;
  /** Redacted, and kept whole in any capture mode. What is not text becomes JSON. */
  task?: unknown;
  result?: unknown;
  error?: unknown;
  iterations?: number;
  durationMs?: number;
  /** Its place in the history. Default: when it completed, or else now. */
  createdAt?: Time;
  /** Default, unless it is running: now. */
  completedAt?: Time;
  metadata?: Record<string, string>;
}

export interface DelegationRecord extends Record<(typeof TEXTS)[number], string | null> {
  id: string;
  sourceAgentId: string;
  targetAgentId: string;
  mode: Mode;
  status: Status;
  iterations: number | null;
  durationMs: number | null;
  createdAt: Date;
  completedAt: Date | null;
  metadata: Record<string, string>;
}

export interface DelegationFilter
  extends Partial<Pick<Delegation, 'sourceAgentId' | 'targetAgentId' | 'userId' | 'teamId' | 'status'>> {
  /** The source's trace or the target's. */
  traceId?: string;
  /** Default: 50. At most 1,000. */
  limit?: number;
  offset?: number;
}

export interface DelegationPage {
  /** Newest first. */
  records: DelegationRecord[];
  /** How many match in all. */
  total: number;
}

export function delegationMessage(id: string, given: Delegation, check: Checks): object {
  // Stamped here, because the call may arrive much later.
  const completedMs = check.timeMs('completedAt', given.completedAt) ?? wallClockMs();
  const metadata = Object.entries(given.metadata ?? {}).map(([key, value]) => [text(key), text(value) ?? '']);
  return {
    ...Object.fromEntries(
      ([...LINKS, 'sourceAgentId', 'targetAgentId', 'task', 'result'] as const).map((name) => [
        name,
        text(given[name]),
      ]),
    ),
    id,
    mode: check.choice('mode', given.mode, MODES),
    status: check.choice('status', given.status, DELEGATION_STATUSES),
    error: errorText(given.error),
    iterations: check.count('iterations', given.iterations),
    durationMs: check.amount('durationMs', given.durationMs),
    createdTimeUnixNano: nanoseconds(check.timeMs('createdAt', given.createdAt) ?? completedMs),
    completedTimeUnixNano: nanoseconds(completedMs),
    metadata: Object.fromEntries(metadata),
  };
}

/** Throws on a wrong filter: to leave it out would give another answer. */
export function filterMessage({ status, limit, offset, ...ids }: DelegationFilter): object {
  if (status != null && !DELEGATION_STATUSES.includes(status)) {
    throw new RangeError(`status must be one of ${DELEGATION_STATUSES.join(', ')}.`);
  }
  for (const [name, value] of Object.entries({ limit, offset })) {
    if (value != null && !Number.isSafeInteger(value)) throw new RangeError(`${name} must be a whole number.`);
  }
  const texts = Object.fromEntries(Object.entries(ids).map(([name, value]) => [name, text(value)]));
  return { ...texts, status: status && DELEGATION_STATUSES.indexOf(status) + 1, limit, offset };
}

type Received = Partial<Omit<DelegationRecord, 'mode' | 'status'>> &
  Partial<Record<'mode' | 'status' | 'createdTimeUnixNano' | 'completedTimeUnixNano', number>>;

const dateOf = (ns: number) => new Date(Math.floor(Math.round(ns / 1e3) / 1e3));

function toRecord(received: Received): DelegationRecord {
  const { mode = 0, status = 0, createdTimeUnixNano = 0, completedTimeUnixNano, ...rest } = received;
  const unset = Object.fromEntries(TEXTS.map((name) => [name, null])) as Record<(typeof TEXTS)[number], null>;
  return {
    ...{ id: '', sourceAgentId: '', targetAgentId: '', ...unset, iterations: null, durationMs: null, metadata: {} },
    ...rest,
    mode: MODES[mode - 1] ?? 'sync',
    status: DELEGATION_STATUSES[status - 1] ?? 'completed',
    createdAt: dateOf(createdTimeUnixNano),
    completedAt: completedTimeUnixNano ? dateOf(completedTimeUnixNano) : null,
  };
}

export function readPage(bytes: Uint8Array): DelegationPage {
  const { records = [], total = 0 } = decodeResponse<{ records: Received[]; total: number }>('ListDelegations', bytes);
  return { records: records.map(toRecord), total };
}
