import type { Span } from './span.js';
import type { SpanSummary } from './trace.js';
import type { Value } from './value.js';

/** A stretch of bytes that are shared with other pieces. */
export interface Piece {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  /** Lets the bytes be used again. A piece that is never released is collected like any object. */
  release(): void;
}

/** A span as OTLP, for the destinations that get the same content. */
export interface ExportCopy {
  destinations: readonly string[];
  piece: Piece;
}

/**
 * A span while it waits for its commit: what is stored and exported as bytes, and as fields only what totals and
 * observers read. Thousands wait at a time, and as whole spans they would be the garbage collector's main work.
 * Its previews are read from its row, so they are gone with that once it is committed.
 */
export interface Posting
  extends SpanSummary,
    Pick<Span, 'traceId' | 'resource' | 'scope' | 'toolName' | 'finishReason'> {
  role: Value | undefined;
  delegatedBy: Value | undefined;
  wasRedacted: boolean;
  row: Piece;
  copies: readonly ExportCopy[] | undefined;
}
