import { startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { createSnapshotWorker } from './snapshots.js';

const INTERVAL_MS = 1000;

export function startUsage({ pool, log }: { pool: Pool; log: Logger }): () => Promise<unknown> {
  const job = startBackgroundJob('rolling up usage', INTERVAL_MS, log, createSnapshotWorker(pool));
  return () => job.stop();
}
