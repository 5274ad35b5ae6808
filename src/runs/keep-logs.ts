import type { LogRecord } from '../model/log-record.js';
import { readLog } from '../normalise/logs/read-log.js';
import type { Stages } from '../pipeline/stages.js';
import type { CaptureMode } from '../redact/capture.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { transaction } from '../store/database.js';
import { awaitSpans } from '../store/runs/awaited-spans.js';
import { refuseWrite } from '../store/sql-state.js';
import type { EventCounts, EventRecorder } from './event-recorder.js';
import { joinAwaitedContent } from './join-content.js';

/** Keeps those log records that tell of an agent's run, and resolves once they are committed. */
export type KeepLogs = (org: string, records: LogRecord[], stages: Stages) => Promise<EventCounts>;

const JOIN_INTERVAL_MS = 500;
const JOIN_DELAY_MS = 50;

interface LogOptions {
  recorder: EventRecorder;
  pool: Pool;
  jobs: Pool;
  timeoutMs: number;
  capture(): CaptureMode;
  lifecycle: Lifecycle;
  log: Logger;
}

export function startKeepingLogs({ recorder, pool, jobs, timeoutMs, capture, lifecycle, log }: LogOptions): KeepLogs {
  const joining = startBackgroundJob('joining content to spans', JOIN_INTERVAL_MS, log, () =>
    joinAwaitedContent(jobs, capture()),
  );
  lifecycle.onStop(() => joining.stop());

  return async (org, records, stages) => {
    const { capture, normalise } = stages;
    const events = records.flatMap(
      (record, position) => readLog(record, position, { verbose: capture === 'verbose', normalise }) ?? [],
    );
    const counts = await recorder.record(org, events, stages);
    // Repeats too, since the sender may be trying again after this very step failed.
    const spans = events.flatMap(({ source, runId, spanId }) =>
      source === 'gen-ai' && spanId ? [{ org, traceId: runId, id: spanId }] : [],
    );
    if (spans.length === 0) return counts;
    await transaction(pool, { timeoutMs }, (client) => awaitSpans(client, spans)).catch(refuseWrite);
    joining.wake(JOIN_DELAY_MS);
    return counts;
  };
}
