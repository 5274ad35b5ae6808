import type { Caller } from './caller.js';
import type { JsonObject } from './value.js';

export interface AuditEntry {
  /** Given again, it revises that entry's resource and details. */
  id?: string;
  /** Null for what the daemon does by itself. */
  caller: Caller | null;
  /** As `trace.export` or `maintenance.reprice`. */
  action: string;
  resourceType: string;
  resourceId?: string;
  details?: JsonObject;
}

/** Adds to the audit trail. It never fails: a record that cannot be written is logged. */
export type Audit = (entry: AuditEntry) => Promise<void>;

/** The action of a request that the gate turned away. */
export const REFUSED = 'request.refused';
