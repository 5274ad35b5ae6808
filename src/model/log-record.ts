import type { RunEvent } from './run-event.js';
import type { Resource, Scope } from './span.js';
import type { Attributes, Value } from './value.js';

/** As much of an OTLP log record as a run event is made from. */
export interface LogRecord {
  eventName: string;
  /** Either time is 0 where it is unknown. */
  timeNs: bigint;
  observedNs: bigint;
  /** The span that was active. */
  traceId: string | null;
  spanId: string | null;
  body: Value;
  attributes: Attributes;
  resource: Resource;
  scope: Scope;
}

/** The parts of a run event that depend on who wrote the record. */
export type LoggedEvent = Pick<RunEvent, 'source' | 'runId' | 'type' | 'data'> &
  Partial<Pick<RunEvent, 'seq' | 'turnId' | 'toolName'>>;
