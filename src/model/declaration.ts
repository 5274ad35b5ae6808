import type { Identity } from './dimensions.js';
import type { Span, Status } from './span.js';

export interface Opening extends Pick<Span, Identity | 'name' | 'startNs' | 'input'> {}

export interface Finish extends Pick<Span, 'error' | 'output'> {
  status: Exclude<Status, 'running'>;
  endNs: bigint;
}

/** What a sender says of a trace itself, which OTLP has no way to say. The parts may arrive in any order. */
export interface Declaration {
  /** The sender's own id, where that was not hex. */
  externalId?: string;
  parentTraceId?: string;
  opened?: Opening;
  finished?: Finish;
}

export interface TraceDeclaration extends Declaration {
  traceId: string;
}
