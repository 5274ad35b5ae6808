import { HOUR_MS } from '../model/time.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { foldLatency } from '../store/latency/latency-journal.js';
import { lock, tryLock } from '../store/locks.js';
import { mergeTraceSums } from '../store/traces/trace-sums.js';
import { buildSnapshots, markReportedHours, takeStaleHours } from '../store/usage/snapshots.js';
import { foldJournal } from '../store/usage/usage-journal.js';
import { floorTo } from '../totals/usage-buckets.js';

/** An hour is built at five past the next, which leaves its last spans time to arrive. */
const GRACE_MS = 5 * 60_000;
const MAX_ENTRIES = 50_000;
/** A fold of latency rewrites each histogram that it touches, so it is worth waiting for more to add. */
const LATENCY_EVERY_MS = 5000;
const ROUND_TIMEOUT_MS = 120_000;
/** A fold of this many entries means heavy ingest, such as an import, which would make the same hours stale again. */
const BUSY_ENTRIES = 1000;
const WHEN_BUSY = { staleForMs: 5000, limit: 10 };
const WHEN_QUIET = { staleForMs: 0, limit: 100 };

export const builtBeforeMs = (nowMs: number): number => floorTo(nowMs - GRACE_MS, HOUR_MS);

/**
 * Folds the journal, and builds stale hours that start before `beforeMs`. Returns whether to go on at once.
 * With `staleForMs` it builds the hours that have waited so long, however busy ingest is.
 * The caller holds the `usage` lock.
 */
async function rollUp(client: Client, beforeMs: number, staleForMs?: number): Promise<boolean> {
  const folded = await foldJournal(client, MAX_ENTRIES);
  // A fold that was cut short may have taken half of a correction.
  if (folded === MAX_ENTRIES) return true;
  const usual = folded >= BUSY_ENTRIES ? WHEN_BUSY : WHEN_QUIET;
  const pace = staleForMs === undefined ? usual : { ...WHEN_QUIET, staleForMs };
  const hours = await takeStaleHours(client, { beforeMs, ...pace });
  await buildSnapshots(client, hours);
  return hours.length === WHEN_QUIET.limit;
}

/** Builds the hours that are stale now. Later ones are left to the daemons, so that ingest cannot keep this running. */
export async function rollUpNow(pool: Pool, beforeMs: number, signal: AbortSignal): Promise<void> {
  const startedAtMs = performance.now();
  for (let more = true; more; ) {
    signal.throwIfAborted();
    more = await transaction(pool, { timeoutMs: 0 }, async (client) => {
      await lock(client, 'usage');
      return rollUp(client, beforeMs, performance.now() - startedAtMs);
    });
  }
}

/**
 * The work of the background job. The database lists the stale hours, so catching up after a stop, correcting an hour
 * and building a new one are the same step, and whichever daemon has the lock takes it.
 */
export function createSnapshotWorker(pool: Pool, now: () => number = () => Date.now()): () => Promise<boolean> {
  let lastBeforeMs: number | undefined;
  let latencyDueAtMs = 0;
  return async () => {
    const beforeMs = builtBeforeMs(now());
    const more = await transaction(pool, { timeoutMs: ROUND_TIMEOUT_MS }, async (client) => {
      if (!(await tryLock(client, 'usage'))) return undefined;
      if (beforeMs !== lastBeforeMs) await markReportedHours(client);
      const foldsLatency = performance.now() >= latencyDueAtMs;
      const isBehind = foldsLatency && (await foldLatency(client, MAX_ENTRIES)) === MAX_ENTRIES;
      if (foldsLatency && !isBehind) latencyDueAtMs = performance.now() + LATENCY_EVERY_MS;
      await mergeTraceSums(client);
      return (await rollUp(client, beforeMs)) || isBehind;
    });
    if (more !== undefined) lastBeforeMs = beforeMs;
    return more === true;
  };
}
