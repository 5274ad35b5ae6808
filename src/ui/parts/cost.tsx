import { dollars, exactDollars, plural, UNKNOWN } from '../format/numbers.js';

export interface CostSum {
  /** Of the priced calls. */
  cost: number;
  /** How many calls have no price, reported no usage, or have a cost that rests on an assumption. */
  unpriced: number;
  unmetered?: number;
  uncertain?: number;
  /** Whether any call was priced, so that a zero means "free". */
  isMetered: boolean;
}

/** What keeps a sum from being the whole, sure cost. */
function doubtsOf({ unpriced, unmetered = 0, uncertain = 0 }: CostSum): string[] {
  return [
    unpriced > 0 && `${plural(unpriced, 'call')} without a price`,
    unmetered > 0 && `${plural(unmetered, 'call')} that reported no usage`,
    uncertain > 0 && `${plural(uncertain, 'call')} priced on an assumption`,
  ].filter((doubt) => doubt !== false);
}

export const isPart = ({ unpriced, unmetered = 0 }: CostSum): boolean => unpriced + unmetered > 0;
export const isUnknown = (sum: CostSum): boolean => sum.cost === 0 && isPart(sum);
const marksOf = (sum: CostSum) => `${isPart(sum) ? '≥ ' : ''}${sum.uncertain ? '≈ ' : ''}`;

export const costText = (sum: CostSum): string => (isUnknown(sum) ? 'unknown' : marksOf(sum) + dollars(sum.cost));

/** A sum of costs. Unknown is never shown as zero, a part as the whole, nor a guess as a fact. */
export function Cost(sum: CostSum) {
  const { cost, unpriced, isMetered } = sum;
  if (isUnknown(sum)) {
    return (
      <span class="tag warn" title={`The cost is unknown: ${doubtsOf(sum).join(', ')}`}>
        {unpriced > 0 ? 'unpriced' : 'unknown'}
      </span>
    );
  }
  if (cost === 0 && !isMetered) return <span class="muted">{UNKNOWN}</span>;
  return (
    <span title={[exactDollars(cost), ...doubtsOf(sum)].join(', and ')}>
      <b class="warn">{marksOf(sum)}</b>
      {dollars(cost)}
    </span>
  );
}
