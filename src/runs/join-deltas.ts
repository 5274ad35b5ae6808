import { groupBy } from '../model/group-by.js';
import { inFixedOrder } from '../normalise/events/order.js';
import { isDelta, redactAcrossDeltas } from '../redact/deltas.js';
import type { Scrubber } from '../redact/scrubber.js';
import type { Client } from '../store/database.js';
import { type PlacedEvent, readEvents, replaceEvents } from '../store/runs/run-events.js';

/** How many stored events to either side are read. A secret is known by fewer pieces than this. */
const NEIGHBOURS = 64;

/** Redacts the secrets that lie across new deltas and the stored ones beside them. Their runs are locked. */
export async function redactDeltas(client: Client, placed: PlacedEvent[], scrubber: Scrubber): Promise<void> {
  const deltas = placed.filter(({ event }) => isDelta(event));
  for (const [run, fresh] of groupBy(deltas, (delta) => delta.run)) {
    const first = fresh.reduce((least, { streamSeq }) => Math.min(least, streamSeq), run.lastSeq);
    const before = await readEvents(client, { ...run, lastSeq: first }, -1, NEIGHBOURS, 'DESC');
    const stored = [...before, ...(await readEvents(client, run, first, NEIGHBOURS + fresh.length))];
    const changed = redactAcrossDeltas(inFixedOrder([...stored, ...fresh.map(({ event }) => event)], []), scrubber);
    const rewritten = stored.filter((event) => changed.has(event));
    await replaceEvents(client, run, rewritten);
  }
}
