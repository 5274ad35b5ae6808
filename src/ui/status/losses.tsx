import { count } from '../format/numbers.js';

/** A count that ought to be zero. */
export function Losses({ of }: { of: number }) {
  return <span class={of > 0 ? 'bad strong' : 'muted'}>{count(of)}</span>;
}
