import type { Settings } from '../config/settings.js';
import { type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { dropOldest, readBacklogs } from '../store/outbox-upkeep.js';

const TIMEOUT_MS = 60_000;

export interface Drop {
  destination: string;
  items: number;
  reason: string;
}

/**
 * Holds each queue to its cap, and empties those of exporters that are gone. An exporter that this daemon lacks
 * may be another's, so its queue is emptied only when nobody has touched it for a long time.
 */
export function trimOutbox(pool: Pool, outbox: Settings['outbox'], configured: string[]): Promise<Drop[]> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const drops: Drop[] = [];
    if (!(await tryLock(client, 'outbox'))) return drops;
    for (const { destination, bytes, keptBytes, idleMs } of await readBacklogs(client)) {
      const isOurs = configured.includes(destination);
      if (isOurs ? bytes + keptBytes <= outbox.max_bytes : idleMs < outbox.orphan_timeout_ms) continue;
      const items = await dropOldest(client, destination, isOurs ? outbox.max_bytes : 0);
      const reason = isOurs
        ? `the backlog exceeds outbox.max_bytes (${outbox.max_bytes})`
        : 'the exporter is no longer configured';
      if (items > 0) drops.push({ destination, items, reason });
    }
    return drops;
  });
}
