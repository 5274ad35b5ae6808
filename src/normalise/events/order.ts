import type { RunEvent } from '../../model/run-event.js';
import { inRunOrder } from '../../model/run-order.js';

export const compare = <Key extends bigint | string>(a: Key, b: Key): number => (a < b ? -1 : a > b ? 1 : 0);

export const distance = (a: bigint, b: bigint): bigint => (a > b ? a - b : b - a);

/** An order that owes nothing to arrival. Events of one instant go as their types do in `usualOrder`. */
export function inFixedOrder(events: RunEvent[], usualOrder: readonly string[]): RunEvent[] {
  const rank = (event: RunEvent) => usualOrder.indexOf(event.type);
  return inRunOrder(events, (a, b) => rank(a) - rank(b) || compare(a.id, b.id));
}
