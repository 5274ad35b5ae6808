import type { Score } from './score.js';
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

/** What observers hear of a stored span. */
export interface StoredSpan extends SpanSummary, Pick<Span, 'traceId' | 'resource' | 'scope' | 'finishReason'> {
  org: string;
  role: Value;
  delegatedBy: Value;
  wasRedacted: boolean;
}

/** The spans of one request, in a form that is quick to pass between threads: a few buffers and one list. */
export interface EncodedBatch {
  count: number;
  /** The levels of content that each span has an exported copy for. */
  contents: readonly Content[];
  /** For each span: where its row and its copies start and end, and then its fields, as counts or places in `values`. */
  slots: Float64Array;
  values: unknown[];
  rows: Buffer;
  copies: Buffer;
}

/**
 * A span while it waits for its commit: what is stored and exported as bytes, and as fields only what totals and
 * observers read. Thousands wait at a time, and as whole spans they would be the garbage collector's main work.
 */
export interface EncodedSpan extends StoredSpan {
  /** The partition of its trace, once the commit knows it. */
  traceDay: string;
  /** Its place in its trace's order of arrival, likewise. */
  revision: number;
  /** The exporters that were in force when its request began. */
  targets: readonly ExportTarget[];
  /** Those that it carries, of itself or of another. */
  scores: Score[] | null;
  batch: EncodedBatch;
  /** Its first slot. */
  at: number;
}

const pieceOf = (bytes: Buffer, slots: Float64Array, at: number): Piece => ({
  bytes,
  start: (slots[at] ?? 0) >>> 0,
  end: (slots[at + 1] ?? 0) >>> 0,
});

export const rowOf = ({ batch, at }: EncodedSpan): Piece => pieceOf(batch.rows, batch.slots, at);

/** The span as OTLP, if it has ended and an exporter wanted it so when it arrived. */
export function copyOf({ batch, at }: EncodedSpan, content: Content): Buffer | undefined {
  const level = batch.contents.indexOf(content);
  const { start, end } = pieceOf(batch.copies, batch.slots, at + 2 * (1 + level));
  return level >= 0 && end > start ? batch.copies.subarray(start, end) : undefined;
}
