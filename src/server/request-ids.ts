import { type HeaderReader, incomingTraceId } from '../auth/forwarded.js';
import type { Gate } from '../auth/gate.js';
import type { LogContext } from '../runtime/logger.js';
import { newRequestIds } from '../runtime/logger.js';

/** With the request's own trace id, where that is trusted. */
export function requestIdsOf(gate: Gate, header: HeaderReader): LogContext {
  return newRequestIds(incomingTraceId(header, gate.policy.trust));
}
