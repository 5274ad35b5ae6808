import { addRunEvents } from '../api/run-events.js';
import { addRunList } from '../api/runs.js';
import type { Host } from '../host.js';
import { startFollowing } from '../import/follow/start-following.js';
import { addEventService } from '../receive/events-grpc.js';
import { addEventRoute } from '../receive/events-http.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import { markRunsWithNewSpans } from './agent-spans.js';
import { deriveDueRuns } from './derive-due-runs.js';
import { EventRecorder } from './event-recorder.js';
import { type KeepLogs, startKeepingLogs } from './keep-logs.js';

const DERIVE_INTERVAL_MS = 500;
/** Long enough to take in several commits at once. */
const DERIVE_DELAY_MS = 100;

function startDeriving(host: Host): void {
  const log = host.log('runs');
  const deriving = { pool: host.pool(1), jobs: host.jobs, intake: host.intake, settings: host.settings.sources, log };
  const job = startBackgroundJob('turning events into spans', DERIVE_INTERVAL_MS, log, async () => {
    await markRunsWithNewSpans(deriving.pool);
    return deriveDueRuns(deriving);
  });
  host.bus.on('events', () => job.wake(DERIVE_DELAY_MS));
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
  startFollowing(host, recorder);
  return { keepLogs: startKeepingLogs(host, recorder) };
}
