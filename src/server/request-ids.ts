import { randomUUID } from 'node:crypto';
import { type HeaderReader, incomingTraceId } from '../auth/forwarded.js';
import type { Gate } from '../auth/gate.js';
import type { LogContext } from '../runtime/logger.js';

/** The ids that tie one request's answer to its log records. */
export function newRequestIds(traceId?: string): LogContext {
  return { trace_id: traceId ?? randomUUID().replaceAll('-', ''), request_id: randomUUID() };
}

/** With the request's own trace id, where that is trusted. */
export function requestIdsOf(gate: Gate, header: HeaderReader): LogContext {
  return newRequestIds(incomingTraceId(header, gate.policy.trust));
}
