import type { RunEvent } from '../../model/run-event.js';

export const compare = <Key extends bigint | string>(a: Key, b: Key): number => (a < b ? -1 : a > b ? 1 : 0);

/** By the sender's numbers if each event has its own, and otherwise by time. */
export function inRunOrder<Event extends RunEvent>(
  events: Event[],
  breakTie: (a: Event, b: Event) => number = () => 0,
): Event[] {
  const bySeq = (a: Event, b: Event) => (a.seq ?? -1) - (b.seq ?? -1);
  const numbers = new Set(events.map((event) => event.seq));
  if (numbers.size === events.length && !numbers.has(null)) return events.toSorted(bySeq);
  return events.toSorted((a, b) => compare(a.timeNs, b.timeNs) || bySeq(a, b) || breakTie(a, b));
}

/** An order that owes nothing to arrival. Events of one instant go as their types do in `usualOrder`. */
export function inFixedOrder(events: RunEvent[], usualOrder: readonly string[]): RunEvent[] {
  const rank = (event: RunEvent) => usualOrder.indexOf(event.type);
  return inRunOrder(events, (a, b) => rank(a) - rank(b) || compare(a.id, b.id));
}
