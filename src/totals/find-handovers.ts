import type { SpanSummary, TraceSummary } from '../model/trace.js';
import { byStart, findParents, type Parents } from './span-tree.js';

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

/** Finds the nearest agent span above any span, walking no stretch of the tree twice. */
function agentsAbove(parents: Parents): (span: SpanSummary) => SpanSummary | undefined {
  const known = new Map<SpanSummary, SpanSummary | undefined>();
  return (start) => {
    const walked: SpanSummary[] = [];
    let span = parents.get(start);
    for (; span && !isAgent(span) && !known.has(span); span = parents.get(span)) walked.push(span);
    const agent = span && !isAgent(span) ? known.get(span) : span;
    for (const each of walked) known.set(each, agent);
    return agent;
  };
}

export function findHandovers(spans: readonly SpanSummary[], trace: TraceSummary): Handover[] {
  const agentAbove = agentsAbove(findParents(spans));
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
