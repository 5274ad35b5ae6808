import { setTimeout as sleep } from 'node:timers/promises';
import { itemsOfRequest, type QueuedItem, requestOfItems } from '../export/queued-items.js';
import type { Client } from '../store/database.js';
import { listQueuedRows, openRows, type QueuedRow, rewriteRow } from '../store/outbox-edits.js';
import { batchesOf, type Job, read, write } from './job.js';

const MAX_ROWS = 500;
const MAX_BYTES = 4 * 1024 * 1024;
const LEASE_POLL_MS = 50;

/** Gives what takes an item's place: the item itself, another, or nothing. */
export type ItemEdit = (item: QueuedItem, row: QueuedRow) => QueuedItem | undefined;

export const rowBatches = (rows: QueuedRow[]) => batchesOf(rows, MAX_ROWS, MAX_BYTES, (row) => row.bytes);

async function editRows(client: Client, rows: QueuedRow[], edit: ItemEdit, dryRun: boolean) {
  const leased: QueuedRow[] = [];
  let changed = 0;
  for (const { request, isLeased, ...row } of await openRows(client, rows)) {
    const items = itemsOfRequest(request);
    const edited = items.map((item) => edit(item, row));
    const differing = edited.filter((item, index) => item !== items[index]).length;
    if (differing === 0) continue;
    // A sender that gets part of a batch through writes the rest back as it read it.
    if (isLeased && !dryRun) {
      leased.push(row);
      continue;
    }
    changed += differing;
    const kept = edited.filter((item) => item !== undefined);
    if (!dryRun) await rewriteRow(client, row, kept.length, requestOfItems(kept));
  }
  return { changed, leased };
}

/** Passes all that waits for export through `edit`, and returns how many items it changed or removed. */
export async function editQueue(job: Job, edit: ItemEdit): Promise<number> {
  let count = 0;
  async function pass(rows: QueuedRow[]): Promise<QueuedRow[]> {
    const waiting: QueuedRow[] = [];
    for (const batch of rowBatches(rows)) {
      const { changed, leased } = await write(job, (client) => editRows(client, batch, edit, job.dryRun));
      count += changed;
      waiting.push(...leased);
    }
    return waiting;
  }
  // Senders move items between rows, so the rows that they changed meanwhile are read too.
  const seen = new Set<string>();
  for (let isSettled = false; !isSettled; ) {
    const rows = (await read(job, (client) => listQueuedRows(client, job.org))).filter(({ stamp }) => !seen.has(stamp));
    isSettled = job.dryRun || rows.length === 0 || seen.size > 0;
    for (const { stamp } of rows) seen.add(stamp);
    for (let waiting = await pass(rows); waiting.length > 0; waiting = await pass(waiting)) {
      isSettled = false;
      await sleep(LEASE_POLL_MS);
    }
  }
  return count;
}
