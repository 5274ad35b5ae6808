import type { RunEvent } from '../../model/run-event.js';
import { pointSpan, type SpanDraft, type Within } from './draft.js';
import { distance } from './order.js';

/** The events that opened and closed one operation. Either may be missing; `first` is the earlier of those there. */
export interface Pair {
  first: RunEvent;
  open?: RunEvent;
  close?: RunEvent;
}

export interface Pairing {
  opens: readonly string[];
  closes: readonly string[];
  /** Only events with the same key pair up. */
  keyOf(event: RunEvent): string;
  /** The operation's own id, which outranks the key. One of its two events may lack it. */
  idOf?(event: RunEvent): string | null;
  /** How long a closing event says that the operation took. */
  durationOf?(close: RunEvent): bigint | null;
}

/** Operations that never close pile up, and looking through all of them each time would be quadratic. */
export const MAX_CANDIDATES = 256;

/** The index of the one that started nearest to the time. */
export function nearest<Item>(items: Item[], startOf: (item: Item) => bigint, timeNs: bigint): number {
  let best = { index: -1, apartNs: 0n };
  for (const [index, item] of items.entries()) {
    const apartNs = distance(startOf(item), timeNs);
    if (best.index < 0 || apartNs < best.apartNs) best = { index, apartNs };
  }
  return best.index;
}

/** Where some events lack an id, one whose id has no partner falls back on its key, so that it can meet them. */
function keysOf(events: RunEvent[], { opens, keyOf, idOf }: Pairing): (event: RunEvent) => string {
  if (!idOf) return keyOf;
  const opened = new Set(events.filter(({ type }) => opens.includes(type)).map(idOf));
  const closed = new Set(events.filter(({ type }) => !opens.includes(type)).map(idOf));
  return (event) => {
    const id = idOf(event);
    const partners = opens.includes(event.type) ? closed : opened;
    return id !== null && (partners.has(id) || !partners.has(null)) ? `id ${id}` : `key ${keyOf(event)}`;
  };
}

/** Of several open operations, an event closes the one that its duration points to, or else the oldest. */
export function pairUp(all: RunEvent[], pairing: Pairing): Pair[] {
  const { opens, closes, durationOf } = pairing;
  const events = all.filter(({ type }) => opens.includes(type) || closes.includes(type));
  const keyOf = keysOf(events, pairing);
  const pairs: Pair[] = [];
  const waitingByKey = new Map<string, Pair[]>();
  for (const event of events) {
    const key = keyOf(event);
    const waiting = waitingByKey.get(key) ?? [];
    waitingByKey.set(key, waiting);
    if (opens.includes(event.type)) {
      const pair = { first: event, open: event };
      pairs.push(pair);
      waiting.push(pair);
      continue;
    }
    const durationNs = waiting.length > MAX_CANDIDATES ? null : (durationOf?.(event) ?? null);
    const index = durationNs === null ? 0 : nearest(waiting, (pair) => pair.first.timeNs, event.timeNs - durationNs);
    const [pair] = waiting.splice(index, 1);
    if (pair) pair.close = event;
    else pairs.push({ first: event, close: event });
  }
  return pairs;
}

/**
 * A pair as a span, with the duration that was measured where there is one. Without a close it is running, or cancelled
 * if what it is part of has ended.
 */
export function pairSpan({ first, close }: Pair, within: Within, durationNs: bigint | null): SpanDraft {
  const redactedFields = [...first.redactedFields, ...(close?.redactedFields ?? [])];
  const span = { ...pointSpan(first, within), redactedFields };
  if (close) {
    const isMeasured = durationNs !== null && durationNs <= close.timeNs;
    return { ...span, startNs: isMeasured ? close.timeNs - durationNs : first.timeNs, endNs: close.timeNs };
  }
  if (within.endNs === null || within.endNs < first.timeNs) return { ...span, endNs: null, status: 'running' };
  return { ...span, endNs: within.endNs, status: 'cancelled' };
}
