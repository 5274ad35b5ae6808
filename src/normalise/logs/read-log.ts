import type { LogRecord } from '../../model/log-record.js';
import type { RunEvent } from '../../model/run-event.js';
import { parseTime } from '../../model/time.js';
import { attributesToJson, valueToJson } from '../../model/value.js';
import { textOf } from '../events/fields.js';
import { contentId, MAX_TIME_NS } from '../events/read-event.js';
import { readAgentLog } from './agent-log.js';
import { type Capture, readContentLog } from './content-log.js';

/** The run event that a log record stands for, or null if it tells of no run. `position` is its place in the request. */
export function readLog(record: LogRecord, position: number, capture: Capture): RunEvent | null {
  const attributes = attributesToJson(record.attributes);
  const found = readAgentLog(record, attributes, capture.verbose) ?? readContentLog(record, position, capture);
  if (!found) return null;
  const written = parseTime(textOf(attributes['event.timestamp']) ?? '') ?? 0n;
  const sentNs = [record.timeNs, written, record.observedNs].find((ns) => ns > 0n && ns <= MAX_TIME_NS);
  const { traceId, spanId, body } = record;
  return {
    id: contentId([found.runId, found.type, String(sentNs), traceId, spanId, attributes, valueToJson(body)]),
    timeNs: sentNs ?? BigInt(Date.now()) * 1_000_000n,
    seq: null,
    visibility: null,
    turnId: null,
    spanId,
    parentSpanId: null,
    toolName: null,
    errorClass: null,
    redactedFields: [],
    withheldKeys: [],
    ...found,
  };
}
