import type { LogRecord } from '../model/log-record.js';
import { readLog } from '../normalise/logs/read-log.js';
import type { Stages } from '../pipeline/stages.js';
import { type Pool, transaction } from '../store/database.js';
import { awaitSpans } from '../store/runs/awaited-spans.js';
import { refuseWrite } from '../store/sql-state.js';
import type { EventCounts, EventRecorder } from './event-recorder.js';

/** Keeps those log records that tell of an agent's run, and resolves once they are committed. */
export type KeepLogs = (org: string, records: LogRecord[], stages: Stages) => Promise<EventCounts>;

/** `onAwaited` hears of content that waits for its span. */
export function createKeepLogs(
  recorder: EventRecorder,
  pool: Pool,
  timeoutMs: number,
  onAwaited: () => void,
): KeepLogs {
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
    onAwaited();
    return counts;
  };
}
