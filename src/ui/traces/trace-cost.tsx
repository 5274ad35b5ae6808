import type { TraceJson } from '../../api/trace-json.js';
import { Cost } from '../parts/cost.js';

export function TraceCost({ trace }: { trace: TraceJson }) {
  const isMetered = trace.total_input_tokens + trace.total_output_tokens > 0;
  return <Cost cost={trace.total_cost} unpriced={trace.unpriced_call_count} isMetered={isMetered} />;
}
