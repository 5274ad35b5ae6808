import { percent } from '../format/numbers.js';
import { isPart, isUnknown } from '../parts/cost.js';
import { TotalCost, wholeCost } from '../parts/total-cost.js';
import { Chart } from './chart.js';
import type { Usage } from './load-usage.js';
import type { Measure } from './measures.js';

function Change({ measure: { format, ofTotals, isCost }, usage }: MeasureProps) {
  const { current, previous, isUnfinished } = usage;
  const [now, before] = [ofTotals(current), ofTotals(previous)];
  const then = isUnfinished ? 'in all of the period before' : 'in the period before';
  // How much a cost rose or fell is not known while a part of either is missing.
  if (isCost && [current, previous].map(wholeCost).some(isPart)) {
    const hadAny = previous.llm_calls + previous.embedding_call_count > 0;
    return (
      <>
        {isUnknown(wholeCost(current)) && 'The cost is unknown; '}
        {hadAny ? <TotalCost of={previous} /> : 'none'} {then}
      </>
    );
  }
  if (before === 0) return 'none in the period before';
  if (isUnfinished) return `${format(before)} ${then}`;
  if (now === before) return 'as in the period before';
  return `${now > before ? 'up' : 'down'} ${percent(now / before - 1)} from ${format(before)}`;
}

interface MeasureProps {
  measure: Measure;
  usage: Usage;
}

export function MeasureCard({ measure, usage }: MeasureProps) {
  const { title, format, ofTotals, isCost } = measure;
  return (
    <section class="card measure" aria-label={title}>
      <h2>{title}</h2>
      <p>
        <b class="figure">{isCost ? <TotalCost of={usage.current} /> : format(ofTotals(usage.current))}</b>{' '}
        <span class="muted">
          <Change measure={measure} usage={usage} />
        </span>
      </p>
      <Chart measure={measure} usage={usage} />
    </section>
  );
}
