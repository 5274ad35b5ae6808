import { HOUR_MS } from '../model/time.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { buildSnapshots, markReportedHours, takeStaleHours } from '../store/snapshots.js';
import { foldJournal } from '../store/usage-journal.js';
import { floorTo } from './usage-buckets.js';

/** An hour is built at five past the next, which leaves its last spans time to arrive. */
const GRACE_MS = 5 * 60_000;
const MAX_ENTRIES = 50_000;
const MAX_HOURS = 100;
/** While usage keeps changing, a stale hour waits this long, so that an import does not rebuild it at every fold. */
const BUSY_WAIT_MS = 5000;
const ROUND_TIMEOUT_MS = 120_000;

/**
 * Folds the journal, and builds stale hours that start before `beforeMs`. Returns whether more is waiting.
 * The caller holds the `usage` lock.
 */
export async function rollUp(client: Client, beforeMs: number, busyWaitMs = 0): Promise<boolean> {
  const folded = await foldJournal(client, MAX_ENTRIES);
  // A fold that was cut short may have taken half of a correction.
  if (folded === MAX_ENTRIES) return true;
  const hours = await takeStaleHours(client, { beforeMs, staleForMs: folded > 0 ? busyWaitMs : 0, limit: MAX_HOURS });
  await buildSnapshots(client, hours);
  return hours.length === MAX_HOURS;
}

/**
 * The work of the background job. The database lists the stale hours, so catching up after a stop, correcting an hour
 * and building a new one are the same step, and whichever daemon has the lock takes it.
 */
export function createSnapshotWorker(pool: Pool, now: () => number = () => Date.now()): () => Promise<boolean> {
  let lastBeforeMs: number | undefined;
  return async () => {
    const beforeMs = floorTo(now() - GRACE_MS, HOUR_MS);
    const more = await transaction(pool, { timeoutMs: ROUND_TIMEOUT_MS }, async (client) => {
      if (!(await tryLock(client, 'usage'))) return undefined;
      if (beforeMs !== lastBeforeMs) await markReportedHours(client);
      return rollUp(client, beforeMs, BUSY_WAIT_MS);
    });
    if (more !== undefined) lastBeforeMs = beforeMs;
    return more === true;
  };
}
