import { addRunEvents } from '../api/run-events.js';
import { addRunList } from '../api/runs.js';
import type { Host } from '../host.js';
import type { Rejections } from '../model/rejections.js';
import { startBackgroundJob } from '../pipeline/background-job.js';
import { addEventService } from '../receive/events-grpc.js';
import { addEventRoute } from '../receive/events-http.js';
import { deriveDueRuns } from './derive-due-runs.js';
import { EventRecorder } from './event-recorder.js';

/** Keeps those records of an OTLP logs request that tell of an agent's run, and counts the others as ignored. */
export type KeepLogs = (
  org: string,
  request: Buffer,
  rejections: Rejections,
) => Promise<{ stored: number; duplicates: number; ignored: number }>;

const DERIVE_INTERVAL_MS = 500;
/** Long enough to take in several commits at once. */
const DERIVE_DELAY_MS = 100;

function startDeriving(host: Host): void {
  const log = host.log('runs');
  const deriving = { pool: host.pool(1), intake: host.intake, settings: host.settings.sources, log };
  const job = startBackgroundJob('turning events into spans', DERIVE_INTERVAL_MS, log, () => deriveDueRuns(deriving));
  host.announcements.on('events', () => job.wake(DERIVE_DELAY_MS));
  host.onReload(async (next) => () => {
    deriving.settings = next.sources;
  });
  host.onStop(() => job.stop());
}

export async function startRuns(host: Host): Promise<{ keepLogs: KeepLogs }> {
  startDeriving(host);
  const recorder = new EventRecorder(host);
  host.onStop(() => recorder.drain());
  addEventService(host, recorder);
  addRunList(host);
  addRunEvents(host);
  await host.app.register(async (scope) => addEventRoute(scope, host, recorder));
  return { keepLogs: async () => ({ stored: 0, duplicates: 0, ignored: 0 }) };
}
