import { percent } from '../format/numbers.js';
import { Chart } from './chart.js';
import type { Usage } from './load-usage.js';
import type { Measure } from './measures.js';

function changeOf(now: number, before: number, format: Measure['format']): string {
  if (before === 0) return 'none in the period before';
  if (now === before) return 'as in the period before';
  return `${now > before ? 'up' : 'down'} ${percent(now / before - 1)} from ${format(before)}`;
}

export function MeasureCard({ measure, usage }: { measure: Measure; usage: Usage }) {
  const { title, format, ofTotals } = measure;
  const now = ofTotals(usage.current);
  return (
    <section class="card measure" aria-label={title}>
      <h2>{title}</h2>
      <p>
        <b class="figure">{format(now)}</b> <span class="muted">{changeOf(now, ofTotals(usage.previous), format)}</span>
      </p>
      <Chart measure={measure} usage={usage} />
    </section>
  );
}
