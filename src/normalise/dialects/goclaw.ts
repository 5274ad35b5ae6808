import { toSpanId, toTraceId } from '../../model/ids.js';
import { OTLP_STATUS } from '../../model/span.js';
import type { Dialect } from '../dialect.js';
import { reply, usage } from '../sources.js';
import type { SpanView } from '../span-view.js';

const SIGNS_OF_AN_END = [
  ...usage('input_tokens', 'output_tokens'),
  'gen_ai.response.finish_reason',
  'goclaw.duration_ms',
  'goclaw.output_preview',
  'goclaw.llm.cost_usd',
];

function isOnlyAStart(view: SpanView): boolean {
  const { startNs, endNs, statusCode } = view.span;
  if (!view.get('goclaw.span_id')) return false;
  if (statusCode === OTLP_STATUS.error || view.get('goclaw.span_type') === 'event') return false;
  return (endNs ?? 0n) <= startNs && !SIGNS_OF_AN_END.some((key) => view.get(key));
}

export const goClaw: Dialect = {
  name: 'goclaw',
  markers: ['goclaw.*'],
  repair(view) {
    const { span } = view;
    // The ids on the wire are random. Children name their parent by the last 8 bytes of its UUID.
    const traceId = view.text('goclaw.trace_id');
    const spanId = view.text('goclaw.span_id');
    if (traceId) span.traceId = toTraceId(traceId);
    if (spanId) span.id = toSpanId(spanId);
  },
  spanType: ['goclaw.span_type'],
  toolName: ['goclaw.tool.name'],
  toolCallId: ['goclaw.tool.call_id'],
  agentId: ['goclaw.agent_id'],
  status: [(view) => isOnlyAStart(view) && 'running'],
  caveats: ({ usage }) => [usage.cacheRead === null && 'no_cache_counts'],
  cost: ['goclaw.llm.cost_usd'],
  input: ['goclaw.input_preview'],
  output: [reply('goclaw.output_preview')],
  content: ['goclaw.input_preview', 'goclaw.output_preview'],
};
