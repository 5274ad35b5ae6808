import { batchesOf } from '../model/batches.js';
import type { Client } from '../store/database.js';
import { openRows, type QueuedRow, rewriteRow } from '../store/outbox-edits.js';
import { packRequest } from '../wire/envelope.js';
import { encodeHeads, itemsOfRequest, type QueuedItem } from './queued-items.js';

const MAX_ROWS = 500;
const MAX_BYTES = 4 * 1024 * 1024;

/** Gives what takes an item's place: the item itself, another, or nothing. */
export type ItemEdit = (item: QueuedItem, row: QueuedRow) => QueuedItem | undefined;

/** As many rows at a time as one transaction should hold. */
export const rowBatches = (rows: QueuedRow[]) => batchesOf(rows, MAX_ROWS, MAX_BYTES, (row) => row.bytes);

/** Passes the items of these rows through `edit`, and returns how many it changed or removed. */
export async function editRows(client: Client, rows: QueuedRow[], edit: ItemEdit, dryRun = false): Promise<number> {
  let changed = 0;
  for (const row of await openRows(client, rows)) {
    const items = itemsOfRequest(row.request);
    const edited = items.map((item) => edit(item, row));
    const differing = edited.filter((item, index) => item !== items[index]).length;
    const kept = edited.filter((item) => item !== undefined);
    if (differing > 0 && !dryRun) await rewriteRow(client, row, kept.length, packRequest(encodeHeads(kept)));
    changed += differing;
  }
  return changed;
}
