// Retention, for what waits in the outbox.
import type { Settings } from '../config/settings.js';
import { groupBy } from '../model/group-by.js';
import { HOUR_MS, nsToMs } from '../model/time.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { findStoredTraces, listQueuedRows, openRows, type QueuedRow } from '../store/outbox-edits.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { editRows, rowBatches } from './edit-rows.js';
import { ageOf, itemsOfRequest } from './queued-items.js';
import type { Drop } from './upkeep.js';

const TIMEOUT_MS = 60_000;

/** Data that is old when it arrives is still exported, if its backend takes it this soon after its batch is due. */
const GRACE_MS = 3000;

/** Removes old items from rows that a backend has not taken. Each row is opened once, and again when it has aged. */
export class OutboxExpiry {
  /** The time of each row's oldest item, by the row's stamp. */
  private oldest = new Map<string, number>();

  constructor(
    private readonly pool: Pool,
    private readonly stopping: AbortSignal,
  ) {}

  async run(days: number, exporters: Settings['exporters']): Promise<Drop[]> {
    const cutoffMs = Date.now() - days * 24 * HOUR_MS;
    const stuckSinceMs = Date.now() - GRACE_MS - Math.max(0, ...exporters.map((each) => each.batch_timeout_ms));
    const rows = await transaction(this.pool, { timeoutMs: TIMEOUT_MS }, (client) => listQueuedRows(client, null));
    this.oldest = new Map(rows.map(({ stamp }) => [stamp, this.oldest.get(stamp) ?? -Infinity]));
    const due = rows.filter(({ stamp, queuedNs }) => {
      const queuedMs = nsToMs(queuedNs);
      return queuedMs < stuckSinceMs && Math.min(this.oldest.get(stamp) ?? queuedMs, queuedMs) < cutoffMs;
    });
    const drops: Drop[] = [];
    for (const [destination, own] of groupBy(due, (row) => row.destination)) {
      let items = 0;
      for (const batch of rowBatches(own)) {
        if (this.stopping.aborted) break;
        items += await transaction(this.pool, { timeoutMs: TIMEOUT_MS }, (client) =>
          this.expire(client, batch, cutoffMs),
        );
      }
      if (items > 0) drops.push({ destination, items, reason: 'they are older than retention.days' });
    }
    return drops;
  }

  private async expire(client: Client, rows: QueuedRow[], cutoffMs: number): Promise<number> {
    const oldTraces = new Set<string>();
    const aged: QueuedRow[] = [];
    for (const row of await openRows(client, rows)) {
      const ages = itemsOfRequest(row.request).map((item) => ageOf(item, row));
      const oldestMs = ages.reduce((least, { atMs }) => Math.min(least, atMs), Infinity);
      this.oldest.set(row.stamp, oldestMs);
      if (oldestMs < cutoffMs) aged.push(row);
      for (const { atMs, traceId } of ages) if (traceId && atMs < cutoffMs) oldTraces.add(traceId);
    }
    if (aged.length === 0) return 0;
    // An early span lives as long as its trace, unless it has waited for all of retention's days.
    const stored = await findStoredTraces(client, Array.from(oldTraces));
    return editRows(client, aged, (item, row) => {
      const { atMs, traceId = '' } = ageOf(item, row);
      return atMs >= cutoffMs || (stored.has(keyOf(row.org, traceId)) && nsToMs(row.queuedNs) >= cutoffMs)
        ? item
        : undefined;
    });
  }
}
