import { percent } from '../format/numbers.js';
import { TotalCost } from '../parts/total-cost.js';
import { Chart } from './chart.js';
import type { Usage } from './load-usage.js';
import type { Measure } from './measures.js';

function Change({ measure: { format, ofTotals, isCost }, usage: { current, previous } }: MeasureProps) {
  const [now, before] = [ofTotals(current), ofTotals(previous)];
  // How much a cost rose or fell is not known while a part of either is missing.
  const isPart = current.unpriced_call_count + previous.unpriced_call_count > 0;
  if (isCost && (isPart || current.llm_calls === 0)) {
    const isUnknown = now === 0 && current.unpriced_call_count > 0;
    const hadAny = previous.llm_calls + previous.embedding_call_count > 0;
    return (
      <>
        {isUnknown && 'The cost is unknown; '}
        {hadAny ? <TotalCost of={previous} /> : 'none'} in the period before
      </>
    );
  }
  if (before === 0) return 'none in the period before';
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
