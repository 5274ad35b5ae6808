import type { Settings } from '../config/settings.js';
import type { Intake } from '../pipeline/intake.js';
import { startBackgroundJob, WHEN_WOKEN_MS } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { markRunsWithNewSpans } from './agent-spans.js';
import { deriveDueRuns } from './derive-due-runs.js';
import { EventRecorder } from './event-recorder.js';
import { joinAwaitedContent } from './join-content.js';
import { createKeepLogs } from './keep-logs.js';

/** Long enough to take in several commits at once. */
const DERIVE_DELAY_MS = 100;
const JOIN_DELAY_MS = 50;

interface RunsOptions {
  ingest: Pool;
  jobs: Pool;
  intake: Intake;
  settings: Settings;
  bus: EventBus;
  lifecycle: Lifecycle;
  log(name: string): Logger;
}

/** Stores run events and agents' logs, and turns them into spans. */
export function startRuns({ ingest, jobs, intake, settings, bus, lifecycle, log }: RunsOptions) {
  const deriving = { pool: jobs, ingest, intake, log: log('runs') };
  const job = startBackgroundJob('turning events into spans', WHEN_WOKEN_MS, deriving.log, async () => {
    await markRunsWithNewSpans(jobs);
    return deriveDueRuns({ ...deriving, settings: lifecycle.inForce().sources });
  });
  bus.on('events', () => job.wake(DERIVE_DELAY_MS));
  lifecycle.onStop(() => job.stop());

  const timeoutMs = settings.database.commit_timeout_ms;
  const recorder = new EventRecorder({
    pool: ingest,
    stages: () => intake.stages,
    limits: settings.limits,
    commitTimeoutMs: timeoutMs,
    bus,
    storeLog: log('store'),
    receiveLog: log('receive'),
  });
  lifecycle.onStop(() => recorder.drain());
  const join = () => joinAwaitedContent(jobs, intake.stages.capture);
  const joining = startBackgroundJob('joining content to spans', WHEN_WOKEN_MS, deriving.log, join);
  bus.on('due', ({ runs, content }) => {
    if (runs) job.wake();
    if (content) joining.wake();
  });
  lifecycle.onStop(() => joining.stop());
  const keepLogs = createKeepLogs(recorder, ingest, timeoutMs, () => joining.wake(JOIN_DELAY_MS));
  return { recorder, keepLogs };
}
