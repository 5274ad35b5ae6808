import { agentTrace, SPANS_PER_TRACE } from './agent-trace.js';
import { otlpGrpc } from './otlp-grpc.js';
import { SPANS_PER_REQUEST } from './workload.js';

/** The workload's agents, all beneath the last one, which is the root and so arrives last, or not yet. */
export function oneTrace(spanCount, { isRunning = false } = {}) {
  const agents = Array.from({ length: spanCount / SPANS_PER_TRACE }, (_, index) =>
    agentTrace(Date.now() - 60_000 + index),
  );
  const spans = agents.flatMap((agent) => agent.spans);
  const root = spans.at(-1);
  for (const span of spans.slice(0, -1))
    Object.assign(span, { traceId: root.traceId, parentSpanId: span.parentSpanId ?? root.spanId });
  if (isRunning) spans.pop();
  const requests = [];
  while (spans.length > 0) requests.push(otlpGrpc.encode(spans.splice(0, SPANS_PER_REQUEST)));
  return { id: agents.at(-1).id, root, spanCount, requests, cost: agents.reduce((sum, agent) => sum + agent.cost, 0n) };
}
