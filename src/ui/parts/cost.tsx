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

/** A sum of costs. Unknown is never shown as zero, a part as the whole, nor a guess as a fact. */
export function Cost(sum: CostSum) {
  const { cost, unpriced, unmetered = 0, uncertain = 0, isMetered } = sum;
  const isPart = unpriced + unmetered > 0;
  if (cost === 0 && isPart) {
    return (
      <span class="tag warn" title={`The cost is unknown: ${doubtsOf(sum).join(', ')}`}>
        {unpriced > 0 ? 'unpriced' : 'unknown'}
      </span>
    );
  }
  if (cost === 0 && !isMetered) return <span class="muted">{UNKNOWN}</span>;
  return (
    <span title={[exactDollars(cost), ...doubtsOf(sum)].join(', and ')}>
      {isPart && <b class="warn">≥ </b>}
      {uncertain > 0 && <b class="warn">≈ </b>}
      {dollars(cost)}
    </span>
  );
}
