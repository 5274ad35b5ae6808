import { randomUUID } from 'node:crypto';
import type { LogContext } from '../observe/logger.js';

/** The ids that tie one request's answer to its log records. */
export function newRequestIds(): LogContext {
  return { trace_id: randomUUID().replaceAll('-', ''), request_id: randomUUID() };
}
