import { groupBy } from '../model/group-by.js';
import type { ClaimedRow, Remainder } from '../store/outbox.js';
import { type Item, packRequest, unpackRequest } from '../wire/envelope.js';
import { itemsIn } from './batches.js';
import type { Delivery } from './transport.js';

type Retry = Extract<Delivery, { outcome: 'retry' }>;
type Failure = Exclude<Delivery, { outcome: 'delivered' }>;
type Send = (request: Buffer) => Promise<Delivery>;

export interface Outcome {
  /** The parts that the backend took or refused, each with its answer. */
  answered: { items: number; delivery: Exclude<Delivery, Retry> }[];
  /** Why some rows are to be tried again. */
  retry?: Retry;
  /** Each row with what kept it from being delivered, and with what is left of it if that is only a part. */
  rows: (ClaimedRow & { failure?: Failure; rest?: Remainder })[];
}

interface Member extends Item {
  row: ClaimedRow;
}

function halves(part: Member[]): Member[][] {
  const middle = Math.ceil(part.length / 2);
  return [part.slice(0, middle), part.slice(middle)].filter((half) => half.length > 0);
}

/**
 * How many of a failed part's items are sent alone, to learn whether the backend takes anything at all.
 * A refusal is looked into only when it repeats, and with two, since the first may be the very cause.
 */
function trialsFor(failure: Failure, rows: ClaimedRow[]): number {
  if (failure.outcome === 'too_large' || !failure.mayLieInItems) return 0;
  if (failure.outcome === 'retry') return 1;
  return rows.some((row) => row.wasRefused) ? 2 : 0;
}

/** A row has one fate, so one with items that are to be tried again takes its refused ones along. */
function fateOf(row: ClaimedRow, own: [Member, Failure][] = []): Outcome['rows'][number] {
  const [, failure] = own.find(([, { outcome }]) => outcome === 'retry') ?? own[0] ?? [];
  if (!failure || own.length === row.items) return { ...row, failure };
  return { ...row, failure, rest: { items: own.length, request: packRequest(own.map(([member]) => member)) } };
}

/** Halves the rows' items until those that the backend will not take stand alone. `whole` is its answer to them all. */
async function deliverInParts(rows: ClaimedRow[], whole: Delivery | undefined, maxItems: number, send: Send) {
  const outcome: Outcome = { answered: [], rows: [] };
  const failed: [Member, Failure][] = [];

  async function attempt(part: Member[]): Promise<Delivery> {
    const delivery = await send(packRequest(part));
    if (delivery.outcome === 'delivered') outcome.answered.push({ items: part.length, delivery });
    return delivery;
  }

  /** What is left of a failed part, if it is worth halving. */
  async function toHalve(part: Member[], failure: Failure): Promise<Member[] | undefined> {
    if (part.length === 1) return undefined;
    if (failure.outcome === 'too_large') return part;
    // The smallest rules out size as the cause, and a middling one is least likely to share its fault.
    const bySize = part.toSorted((a, b) => a.bytes.length - b.bytes.length);
    const trials = bySize.filter((_, at) => at === 0 || at === part.length >> 1).slice(0, trialsFor(failure, rows));
    for (const trial of trials) {
      if ((await attempt([trial])).outcome === 'delivered') return part.filter((member) => member !== trial);
    }
    // The backend has taken other items of this batch, so it does not refuse everything.
    const isChoosy = failure.outcome === 'refused' && trials.length > 0 && outcome.answered.length > 0;
    return isChoosy ? part : undefined;
  }

  const parts = [rows.flatMap((row) => unpackRequest(row.request).map((item) => ({ ...item, row })))];
  for (let part = parts.shift(), known = whole; part; part = parts.shift(), known = undefined) {
    if (part.length > maxItems) {
      parts.unshift(...halves(part));
      continue;
    }
    const delivery = known ?? (await attempt(part));
    if (delivery.outcome === 'delivered') continue;
    const left = await toHalve(part, delivery);
    if (left) {
      parts.unshift(...halves(left));
      continue;
    }
    if (delivery.outcome === 'retry') outcome.retry = delivery;
    else outcome.answered.push({ items: part.length, delivery });
    // One item may just be too large, and must not hold up the others. Anything else asks for a pause.
    const isPause = delivery.outcome === 'retry' && !(delivery.mayLieInItems && part.length === 1);
    for (const member of isPause ? [part, ...parts.splice(0)].flat() : part) failed.push([member, delivery]);
  }
  const failedOf = groupBy(failed, ([member]) => member.row);
  return { ...outcome, rows: rows.map((row) => fateOf(row, failedOf.get(row))) };
}

/** Sends rows as one request, and in parts only if the backend's answer calls for that. */
export async function deliver(rows: ClaimedRow[], maxItems: number, send: Send): Promise<Outcome> {
  const items = itemsIn(rows);
  // A row may have been queued when the batch size was larger.
  if (items > maxItems) return deliverInParts(rows, undefined, maxItems, send);
  const [only] = rows;
  const delivery = await send(only && rows.length === 1 ? only.request : Buffer.concat(rows.map((row) => row.request)));
  if (delivery.outcome === 'delivered') return { answered: [{ items, delivery }], rows };
  return deliverInParts(rows, delivery, maxItems, send);
}
