import { REFUSED } from '../model/audit.js';
import type { Caller } from '../model/caller.js';
import { type BackgroundJob, startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type AuditRow, writeAuditRows } from '../store/audit-logs.js';
import type { Pool } from '../store/database.js';
import { auditRow } from './audit.js';

export type RefusalReason = 'no_token' | 'unknown_token' | 'wrong_role' | 'unknown_host' | 'other_origin';

const WINDOW_MS = 60_000;
/** In each window, so many refusals get a row each. After them, those that are alike share one. */
const SINGLE_ROWS = 20;
/** Past so many rows, each token has one more for all the rest, and strangers one between them. */
const DETAILED_ROWS = 60;
/** While the database is away. The log has the rows that do not fit. */
const MAX_UNWRITTEN_ROWS = 1000;
const WRITE_INTERVAL_MS = 1000;

/** Counts every refused request, in a bounded number of audit rows and log records. */
export class Refusals {
  private readonly window = new Map<string, AuditRow>();
  private windowEndsAtMs = 0;
  private readonly unwritten = new Set<AuditRow>();
  private writing: Promise<unknown> = Promise.resolve();
  private readonly job: BackgroundJob;

  constructor(
    private readonly pool: Pool,
    private readonly log: Logger,
  ) {
    this.job = startBackgroundJob('recording refused requests', WRITE_INTERVAL_MS, log, () => this.flush());
  }

  record(
    credentials: Pick<Caller, 'ipAddress' | 'userAgent'> & { resource: string },
    reason: RefusalReason,
    caller: Caller | null,
  ): void {
    if (performance.now() >= this.windowEndsAtMs) {
      this.window.clear();
      this.windowEndsAtMs = performance.now() + WINDOW_MS;
    }
    const { resource, ipAddress, userAgent } = credentials;
    const who = JSON.stringify([caller?.org, caller?.name]);
    const kind = JSON.stringify([who, reason, resource, ipAddress, userAgent]);
    const detailed = this.window.size < DETAILED_ROWS || this.window.has(kind);
    const sharedKey = detailed ? kind : who;
    const key = this.window.size < SINGLE_ROWS ? String(this.window.size) : sharedKey;
    let row = this.window.get(key);
    if (row) row.count++;
    else {
      const entry = { caller, action: REFUSED, resourceType: 'route' };
      row = detailed
        ? auditRow({ ...entry, resourceId: resource, details: { reason } }, credentials)
        : auditRow({ ...entry, details: { reason: 'flood' } }, null);
      this.window.set(key, row);
      this.logRefusal(row, reason);
    }
    if (this.unwritten.size < MAX_UNWRITTEN_ROWS) this.unwritten.add(row);
  }

  /** Writes what has been counted so far. */
  flush(): Promise<void> {
    const written = this.writing.then(() => this.write());
    this.writing = written.catch(() => {});
    return written;
  }

  async stop(): Promise<void> {
    await this.job.stop();
    await this.flush().catch(() => this.log.warn({ rows: this.unwritten.size }, 'refused requests were not stored'));
  }

  private logRefusal({ resource_id, ip_address, details }: AuditRow, reason: RefusalReason): void {
    const error_class = reason.endsWith('_token') ? 'auth.unauthenticated' : 'auth.forbidden';
    this.log.warn({ error_class, ...details, resource: resource_id, ip_address }, 'a request was refused');
    this.job.wake();
  }

  private async write(): Promise<void> {
    const rows = [...this.unwritten];
    if (rows.length === 0) return;
    const counts = rows.map((row) => row.count);
    await writeAuditRows(this.pool, rows);
    // One that was counted again meanwhile is written again.
    for (const [index, row] of rows.entries()) if (row.count === counts[index]) this.unwritten.delete(row);
  }
}
