import { dollars, exactDollars, plural, UNKNOWN } from '../format/numbers.js';

interface CostProps {
  /** Of the priced calls. */
  cost: number;
  unpriced: number;
  /** Whether any call was priced, so that a zero means "free". */
  isMetered: boolean;
}

/** A sum of costs. Unknown is never shown as zero, nor a part as the whole. */
export function Cost({ cost, unpriced, isMetered }: CostProps) {
  if (unpriced === 0 && cost === 0 && !isMetered) return <span class="muted">{UNKNOWN}</span>;
  if (unpriced === 0) return <span title={exactDollars(cost)}>{dollars(cost)}</span>;
  const missing = `${plural(unpriced, 'call')} without a price`;
  if (cost === 0) {
    return (
      <span class="tag warn" title={missing}>
        unpriced
      </span>
    );
  }
  return (
    <span title={`${exactDollars(cost)}, and ${missing}`}>
      <b class="warn">≥ </b>
      {dollars(cost)}
    </span>
  );
}
