import type { UsageChange } from '../../api/usage-change.js';
import { capital } from '../format/dimensions.js';
import { dollars } from '../format/numbers.js';

type Effect = keyof UsageChange['effects'];

/** Each effect when it raises the cost, lowers it, or does neither. */
const WORDS: Record<Effect, [string, string, string]> = {
  calls: ['more calls', 'fewer calls', 'number of calls'],
  call_size: ['larger calls', 'smaller calls', 'size of calls'],
  caching: ['less caching', 'more caching', 'caching'],
  model_mix: ['a dearer mix of models', 'a cheaper mix of models', 'mix of models'],
  prices: ['higher prices', 'lower prices', 'prices'],
};

export const signedDollars = (value: number): string =>
  `${value > 0 ? '+' : value < 0 ? '−' : ''}${dollars(Math.abs(value))}`;

export function causesOf({ effects }: UsageChange): { words: string; difference: number }[] {
  return Object.entries(WORDS).map(([name, [up, down, neither]]) => {
    const difference = effects[name as Effect];
    return { words: difference > 0 ? up : difference < 0 ? down : neither, difference };
  });
}

/** The difference, its largest cause, and the largest that worked against it. */
export function changeSentence(change: UsageChange): string {
  const { previous, current, previous_cost, current_cost } = change;
  const difference = current_cost - previous_cost;
  const subject = previous.unpriced_call_count + current.unpriced_call_count > 0 ? 'the priced calls' : 'model calls';
  const about = previous.uncertain_call_count + current.uncertain_call_count > 0 ? 'about ' : '';
  const amount =
    difference === 0 ? 'the same as' : `${dollars(Math.abs(difference))} ${difference > 0 ? 'more' : 'less'} than`;
  const [main, against] = [1, -1].map(
    (side) =>
      causesOf(change)
        .filter((cause) => cause.difference * difference * side > 0)
        .sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference))
        .map((cause) => `${cause.words} (${signedDollars(cause.difference)})`)[0],
  );
  const clauses = [
    `${capital(subject)} cost ${about}${amount} in the period before`,
    main && `above all because of ${main}`,
    against && `and despite ${against}`,
  ];
  return `${clauses.filter(Boolean).join(', ')}.`;
}
