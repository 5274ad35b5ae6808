import { packRequest, unpackRequest } from '../wire/envelope.js';
import { itemsIn } from './batches.js';
import type { Delivery } from './transport.js';

export interface Batch {
  items: number;
  request: Buffer;
}

export interface Outcome {
  /** The parts that the backend has dealt with for good, each with its answer. */
  answered: { items: number; delivery: Exclude<Delivery, { outcome: 'retry' }> }[];
  /** What is to be sent again. */
  retry?: { rest: Batch; reason: string; afterMs?: number };
}

export function join(batches: Batch[]): Batch {
  const [only] = batches;
  if (only && batches.length === 1) return only;
  return { items: itemsIn(batches), request: Buffer.concat(batches.map(({ request }) => request)) };
}

function halves({ request }: Batch): Batch[] {
  const items = unpackRequest(request);
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)].map((half) => ({
    items: half.length,
    request: packRequest(half),
  }));
}

/** Sends a batch, in halves for as long as it is too large, until the backend asks for a pause. */
export async function deliver(
  batch: Batch,
  maxItems: number,
  send: (request: Buffer) => Promise<Delivery>,
): Promise<Outcome> {
  const answered: Outcome['answered'] = [];
  const parts = [batch];
  for (let part = parts.shift(); part; part = parts.shift()) {
    // A row may have been queued when the batch size was larger.
    const delivery = part.items > maxItems ? undefined : await send(part.request);
    if (!delivery || (delivery.outcome === 'too_large' && part.items > 1)) parts.unshift(...halves(part));
    else if (delivery.outcome === 'retry') return { answered, retry: { ...delivery, rest: join([part, ...parts]) } };
    else answered.push({ items: part.items, delivery });
  }
  return { answered };
}
