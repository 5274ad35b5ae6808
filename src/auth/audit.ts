import { randomUUID } from 'node:crypto';
import type { Audit, AuditEntry } from '../model/audit.js';
import type { Caller } from '../model/caller.js';
import { messageOf } from '../model/errors.js';
import { cutToCharacters, storableText } from '../model/text.js';
import { msToNs } from '../model/time.js';
import { currentTraceId, type Logger } from '../runtime/logger.js';
import { type AuditRow, writeAuditRows } from '../store/audit-logs.js';
import type { Pool } from '../store/database.js';

const TEXT_CHARACTERS = 256;

function bounded(text: string | null | undefined): string | null {
  return text ? cutToCharacters(storableText(text), TEXT_CHARACTERS) : null;
}

/** `source` is where the request came from, which is known even where its caller is not. */
export function auditRow(entry: AuditEntry, source: Pick<Caller, 'ipAddress' | 'userAgent'> | null): AuditRow {
  return {
    id: entry.id ?? randomUUID(),
    ts: msToNs(Date.now()),
    org: entry.caller?.org ?? null,
    user_id: entry.caller?.name ?? null,
    action: entry.action,
    resource_type: entry.resourceType,
    resource_id: bounded(entry.resourceId),
    ip_address: bounded(source?.ipAddress),
    user_agent: bounded(source?.userAgent),
    trace_id: currentTraceId(),
    count: 1,
    details: entry.details ?? {},
  };
}

export function createAudit(pool: Pool, log: Logger): Audit {
  return async (entry) => {
    const row = auditRow(entry, entry.caller);
    try {
      await writeAuditRows(pool, [row]);
    } catch (error) {
      const { id, ts, ...audit } = row;
      log.error(
        { error_class: 'internal.error', exception: messageOf(error), audit },
        'an audit record was not stored',
      );
    }
  };
}
