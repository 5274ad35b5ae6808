import type { RunEvent } from './run-event.js';

/** The order in which they happened: by the sender's numbers if each event has its own, and otherwise by time. */
export function inRunOrder<Event extends Pick<RunEvent, 'seq' | 'timeNs'>>(
  events: Event[],
  breakTie: (a: Event, b: Event) => number = () => 0,
): Event[] {
  const bySeq = (a: Event, b: Event) => (a.seq ?? -1) - (b.seq ?? -1);
  const numbers = new Set(events.map((event) => event.seq));
  if (numbers.size === events.length && !numbers.has(null)) return events.toSorted(bySeq);
  return events.toSorted((a, b) => Number(a.timeNs - b.timeNs) || bySeq(a, b) || breakTie(a, b));
}
