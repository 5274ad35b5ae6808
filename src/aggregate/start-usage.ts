import { addUsageRoutes } from '../api/usage.js';
import type { Host } from '../host.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import { transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { mergeTraceCounts } from '../store/traces/trace-counts.js';
import { createSnapshotWorker } from './snapshots.js';

const INTERVAL_MS = 1000;
const MERGE_INTERVAL_MS = 10_000;
const MERGE_TIMEOUT_MS = 60_000;

export function startUsage(host: Host): void {
  const job = startBackgroundJob('rolling up usage', INTERVAL_MS, host.log('usage'), createSnapshotWorker(host.jobs));
  host.onStop(() => job.stop());
  const merging = startBackgroundJob('merging trace counts', MERGE_INTERVAL_MS, host.log('usage'), async () => {
    await transaction(host.jobs, { timeoutMs: MERGE_TIMEOUT_MS }, async (client) => {
      if (await tryLock(client, 'counts')) await mergeTraceCounts(client);
    });
    return false;
  });
  host.onStop(() => merging.stop());
  addUsageRoutes(host);
}
