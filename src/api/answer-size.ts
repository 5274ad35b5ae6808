import type { Bounded } from '../store/bounded-rows.js';

/** No answer is larger, unless it streams, or one item alone is. */
export const MAX_ANSWER_BYTES = 16 * 1024 * 1024;
/** Of spans. JSON adds about as much again to an ordinary one. */
export const STORED_BYTES_PER_PAGE = MAX_ANSWER_BYTES / 2;
/** What a stream reads at a time. */
export const STREAM_STEP_BYTES = 2 * 1024 * 1024;
/** For the keys around a list. */
const ENVELOPE_BYTES = 1024;

export const jsonBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

/**
 * The first rows as the API shows them: as many as fit, and at least one. `last` is set if any were left out.
 * The database's own bound cannot see what JSON adds, such as escapes, or a resource that each span repeats.
 */
export function fitAnswer<Row, Item>(
  { rows, hasMore }: Bounded<Row>,
  toJson: (row: Row) => Item,
  maxBytes = MAX_ANSWER_BYTES,
): { items: Item[]; last: Row | undefined } {
  const items: Item[] = [];
  let bytes = ENVELOPE_BYTES;
  for (const row of rows) {
    const item = toJson(row);
    bytes += jsonBytes(item) + 1;
    if (bytes > maxBytes && items.length > 0) break;
    items.push(item);
  }
  return { items, last: hasMore || items.length < rows.length ? rows[items.length - 1] : undefined };
}
