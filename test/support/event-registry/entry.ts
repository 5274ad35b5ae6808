/** An event that Spanledger understands. One with any other name is stored and played back, and makes no span. */
export interface UnderstoodEvent {
  name: string;
  /** What it does to its run's spans, as the docs say it. */
  effect: string;
}

/** The effect of an event that is known to leave the spans as they are. */
export const NO_SPAN = 'Makes no span';

/** Entries from a table of effects, each with the names of the events that have it. */
export function entries(namesByEffect: Record<string, string[]>): UnderstoodEvent[] {
  return Object.entries(namesByEffect).flatMap(([effect, names]) => names.map((name) => ({ name, effect })));
}
