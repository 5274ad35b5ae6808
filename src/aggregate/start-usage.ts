import { startBackgroundJob, WHEN_WOKEN_MS } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { createSnapshotWorker } from './snapshots.js';

/** So that a fold takes in many commits. */
const DELAY_MS = 750;

export function startUsage({ pool, bus, log }: { pool: Pool; bus: EventBus; log: Logger }): () => Promise<unknown> {
  const job = startBackgroundJob('rolling up usage', WHEN_WOKEN_MS, log, createSnapshotWorker(pool));
  bus.on('due', ({ usage }) => usage && job.wake(DELAY_MS));
  return () => job.stop();
}
