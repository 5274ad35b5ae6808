import type { Host } from '../host.js';
import { Refusal } from '../model/errors.js';
import type { LogRecord } from '../model/log-record.js';
import { readLog } from '../normalise/logs/read-log.js';
import type { Stages } from '../pipeline/stages.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import { transaction } from '../store/database.js';
import { awaitSpans } from '../store/runs/awaited-spans.js';
import { noteAgentSpans } from './agent-spans.js';
import type { EventCounts, EventRecorder } from './event-recorder.js';
import { joinAwaitedContent } from './join-content.js';

/** Keeps those log records that tell of an agent's run, and resolves once they are committed. */
export type KeepLogs = (org: string, records: LogRecord[], stages: Stages) => Promise<EventCounts>;

const JOIN_INTERVAL_MS = 500;
const JOIN_DELAY_MS = 50;

export function startKeepingLogs(host: Host, recorder: EventRecorder): KeepLogs {
  const pool = host.pool(2);
  const joining = startBackgroundJob('joining content to spans', JOIN_INTERVAL_MS, host.log('runs'), () =>
    joinAwaitedContent(host.jobs, host.intake.stages.capture),
  );
  host.onStop(() => joining.stop());
  host.accompany(noteAgentSpans);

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
    const timeoutMs = host.settings.database.commit_timeout_ms;
    await transaction(pool, { timeoutMs }, (client) => awaitSpans(client, spans)).catch((cause: unknown) => {
      throw new Refusal('internal.unavailable', 'The database cannot take writes now. Try again shortly.', { cause });
    });
    joining.wake(JOIN_DELAY_MS);
    return counts;
  };
}
