import type { SpanSummary, TraceSummary } from '../model/trace.js';
import { byStart, findParents, nearestAbove } from './span-tree.js';

/** An agent span that may be the work of a delegation. */
export interface Handover {
  span: SpanSummary;
  agentId: string;
  /** The agent span above it. Null for the root of a child trace, which names its source in an attribute. */
  source: { span: SpanSummary; agentId: string } | null;
}

const isAgent = (span: SpanSummary) => span.type === 'agent';

/** Almost every trace fails this, and it allocates nothing. */
export function mayHaveHandovers(spans: readonly SpanSummary[], trace: TraceSummary): boolean {
  let agents = 0;
  for (const span of spans) if (isAgent(span)) agents++;
  return agents > (trace.parentTraceId === null ? 1 : 0);
}

export function findHandovers(spans: readonly SpanSummary[], trace: TraceSummary): Handover[] {
  const agentAbove = nearestAbove(findParents(spans), isAgent);
  const agents = spans.filter(isAgent).sort(byStart);
  const root = agents.find((span) => span.parentId === null);
  // A trace without a stated agent borrows one from any of its spans, and that one cannot be the root's.
  const isBorrowed = agents.some((span) => span !== root && span.agentId === trace.agentId);
  const idOf = (span: SpanSummary) =>
    span.agentId ?? (span === root && !isBorrowed ? trace.agentId : null) ?? span.name;

  const handovers: Handover[] = [];
  if (root && trace.parentTraceId !== null) handovers.push({ span: root, agentId: idOf(root), source: null });
  for (const span of agents) {
    const above = agentAbove(span);
    if (!above || idOf(above) === idOf(span)) continue;
    // Without both ids, one name is the same agent.
    if ((span.agentId === null || above.agentId === null) && span.name === above.name) continue;
    handovers.push({ span, agentId: idOf(span), source: { span: above, agentId: idOf(above) } });
  }
  return handovers;
}
