import { addUsageRoutes } from '../api/usage.js';
import type { Host } from '../host.js';
import { startBackgroundJob } from '../pipeline/background-job.js';
import { createSnapshotWorker } from './snapshots.js';

const INTERVAL_MS = 1000;

export function startUsage(host: Host): void {
  const job = startBackgroundJob('rolling up usage', INTERVAL_MS, host.log('usage'), createSnapshotWorker(host.jobs));
  host.onStop(() => job.stop());
  addUsageRoutes(host);
}
