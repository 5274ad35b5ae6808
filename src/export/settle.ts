import type { Client } from '../store/database.js';
import { postponeRows, type Queue, removeRows, shrinkRow } from '../store/outbox.js';
import { setAside } from '../store/outbox-refusals.js';
import type { Outcome } from './deliver.js';

interface Settling {
  queue: Queue;
  /** How long the rows wait that are to be tried again. */
  delayMs: number;
  /** Of the settings under which the rows were sent. */
  digest: string;
  /** Makes a backend's words fit to store. */
  clean(reason: string): string;
}

/** Removes the rows that were delivered, sets aside those that were refused, and postpones the others. */
export async function settle(client: Client, rows: Outcome['rows'], { queue, delayMs, digest, clean }: Settling) {
  const delivered: number[] = [];
  const postponed: number[] = [];
  const refused = new Map<string, number[]>();
  for (const { row, failure, rest } of rows) {
    if (rest) await shrinkRow(client, queue, row, rest);
    if (!failure) delivered.push(row.id);
    else if (failure.outcome === 'retry') postponed.push(row.id);
    else if (!refused.get(failure.reason)?.push(row.id)) refused.set(failure.reason, [row.id]);
  }
  if (delivered.length > 0) await removeRows(client, queue, delivered);
  if (postponed.length > 0) await postponeRows(client, queue, postponed, delayMs);
  for (const [reason, ids] of refused) await setAside(client, queue, ids, clean(reason), digest);
}
