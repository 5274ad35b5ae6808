import type { SpanJson } from '../../api/span-json.js';
import { dollars } from '../format/numbers.js';
import { Cost } from '../parts/cost.js';
import { costOf } from '../trace/span-tree.js';

/** Struck through where the trace's totals leave it out. */
export function SpanCost({ span }: { span: SpanJson }) {
  const cost = span.total_cost;
  if (span.counted) return <Cost {...costOf(span)} />;
  return (
    <span class="muted" title={`Not counted: ${span.uncounted_reason}`}>
      {cost !== null && <s>{dollars(cost)}</s>}
      <span class={cost === null ? undefined : 'unseen'}> not counted</span>
    </span>
  );
}
