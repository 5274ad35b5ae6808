import type { Span } from './span.js';
import type { SpanSummary } from './trace.js';
import type { Value } from './value.js';

/** A stretch of bytes. It is cheaper to make than a Buffer of its own. */
export interface Piece {
  bytes: Buffer;
  start: number;
  end: number;
}

/** How much of a span's prompts and replies is passed on. */
export type Content = 'none' | 'preview' | 'full';

/** What queueing a span needs to know of an exporter. */
export interface ExportTarget {
  name: string;
  content: Content;
  service_name: string;
  batch_size: number;
}

/**
 * A span while it waits for its commit: what is stored and exported as bytes, and as fields only what totals and
 * observers read. Thousands wait at a time, and as whole spans they would be the garbage collector's main work.
 * The bytes, and its previews with them, are gone once its sender has been answered.
 */
export interface EncodedSpan
  extends SpanSummary,
    Pick<Span, 'traceId' | 'resource' | 'scope' | 'toolName' | 'finishReason'> {
  role: Value;
  delegatedBy: Value;
  wasRedacted: boolean;
  /** The exporters that were in force when its request began. */
  targets: readonly ExportTarget[];
  row(): Piece;
  /** The span as OTLP, if it has ended and a destination wanted it so when it arrived. */
  copy(content: Content): Piece | undefined;
}
