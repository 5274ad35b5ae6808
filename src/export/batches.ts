import type { ExportTarget } from '../model/encoded-span.js';
import type { NewRow, WaitingRow } from '../store/outbox.js';
import { type Item, packRequest } from '../wire/envelope.js';
import type { Destination, SignalName } from './destination.js';

/** Under the 4 MiB that gRPC servers take by default. Only a single item can exceed it. */
const MAX_BATCH_BYTES = 3 * 1024 * 1024;

/** Groups neighbours, as many at a time as a batch holds. A part that is too large alone is a group of its own. */
function fill<Part>(
  parts: Part[],
  maxItems: number,
  itemsOf: (part: Part) => number,
  bytesOf: (part: Part, previous: Part | undefined) => number,
): Part[][] {
  const groups: Part[][] = [];
  let group: Part[] = [];
  let items = 0;
  let bytes = 0;
  for (const part of parts) {
    if (items + itemsOf(part) > maxItems || bytes + bytesOf(part, group.at(-1)) > MAX_BATCH_BYTES) {
      group = [];
      items = 0;
      bytes = 0;
    }
    items += itemsOf(part);
    bytes += bytesOf(part, group.at(-1));
    if (group.push(part) === 1) groups.push(group);
  }
  return groups;
}

function bytesOfItem({ resource, scope, bytes }: Item, previous: Item | undefined): number {
  return (
    bytes.length + (previous?.resource === resource && previous.scope === scope ? 0 : resource.length + scope.length)
  );
}

/** The outbox rows that take these items to a destination. */
export function rowsFor({ name, batch_size }: ExportTarget, signal: SignalName, org: string, items: Item[]): NewRow[] {
  return fill(items, batch_size, () => 1, bytesOfItem).map((group) => ({
    destination: name,
    signal,
    org,
    items: group.length,
    request: packRequest(group),
  }));
}

export const itemsIn = (rows: { items: number }[]): number => rows.reduce((sum, row) => sum + row.items, 0);

/** Merges waiting rows into the batches to send now. The last is held back for `dueInMs` if it could still grow. */
export function planBatches(
  rows: WaitingRow[],
  { batch_size, batch_timeout_ms, concurrency }: Pick<Destination, 'batch_size' | 'batch_timeout_ms' | 'concurrency'>,
): { batches: WaitingRow[][]; dueInMs?: number } {
  const batches = fill(
    rows,
    batch_size,
    (row) => row.items,
    (row) => row.bytes,
  );
  if (batches.length > concurrency) return { batches: batches.slice(0, concurrency) };
  const last = batches.at(-1) ?? [];
  const dueInMs = batch_timeout_ms - (last[0]?.ageMs ?? batch_timeout_ms);
  return dueInMs > 0 && itemsIn(last) < batch_size ? { batches: batches.slice(0, -1), dueInMs } : { batches };
}
