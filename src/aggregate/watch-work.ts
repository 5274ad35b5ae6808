import { startBackgroundJob } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Logger } from '../runtime/logger.js';
import { type Pool, transaction } from '../store/database.js';
import { findDueWork } from '../store/work-in-hand.js';
import { builtBeforeMs } from './snapshots.js';

const IDLE_MS = 4000;
const BUSY_MS = 500;
/** It shares the aggregator's connection, so it waits for no lock. */
const LIMITS = { timeoutMs: 30_000, lockTimeoutMs: 1000 };

/** One poll for all the jobs whose work is listed in the database, by any daemon, so that an idle one asks little. */
export function watchWork({ pool, bus, log }: { pool: Pool; bus: EventBus; log: Logger }): () => Promise<void> {
  const job = startBackgroundJob('looking for work', IDLE_MS, log, async () => {
    const { due, nextMs } = await transaction(pool, LIMITS, (client) => findDueWork(client, builtBeforeMs(Date.now())));
    bus.emit('due', due);
    job.wake(nextMs <= 0 ? BUSY_MS : Math.max(nextMs, BUSY_MS / 2));
  });
  bus.on('committed', () => job.wake(BUSY_MS));
  return () => job.stop();
}
