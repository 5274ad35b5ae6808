import { startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { mergeTraceCounts } from '../store/traces/trace-counts.js';
import { createSnapshotWorker } from './snapshots.js';

const INTERVAL_MS = 1000;
const MERGE_INTERVAL_MS = 10_000;
const MERGE_TIMEOUT_MS = 60_000;

export function startUsage({ pool, log }: { pool: Pool; log: Logger }): () => Promise<unknown> {
  const job = startBackgroundJob('rolling up usage', INTERVAL_MS, log, createSnapshotWorker(pool));
  const merging = startBackgroundJob('merging trace counts', MERGE_INTERVAL_MS, log, async () => {
    await transaction(pool, { timeoutMs: MERGE_TIMEOUT_MS }, async (client) => {
      if (await tryLock(client, 'counts')) await mergeTraceCounts(client);
    });
    return false;
  });
  return () => Promise.all([job.stop(), merging.stop()]);
}
