// Whose each span is: the agent and the labels that it has from the spans above it, its resource and its trace.
import { mergeLabels } from '../model/labels.js';
import type { Branch } from '../model/span.js';
import type { SpanSummary, TraceSummary } from '../model/trace.js';
import type { Parents } from './span-tree.js';

/** By span id. Most spans have their trace's agent and labels, and are left out. */
export type Branches = ReadonlyMap<string, Branch>;

export const TRUNK: Branch = { branchAgentId: null, branchLabels: null };
const NO_BRANCHES: Branches = new Map();

export const isInBranch = (span: Branch, branch: Branch): boolean =>
  span.branchAgentId === branch.branchAgentId && span.branchLabels === branch.branchLabels;

/** Those of its top span, and each further label from the earliest span that has it. `spans` is in start order. */
export function labelsOfTrace(spans: readonly SpanSummary[], top: SpanSummary | undefined): string | null {
  let labels = top ? mergeLabels(top.resourceLabels, top.labels) : null;
  for (const span of spans) labels = mergeLabels(span.labels, labels);
  for (const span of spans) labels = mergeLabels(span.resourceLabels, labels);
  return labels;
}

const isCalled = ({ name }: SpanSummary, agentId: string) =>
  name === agentId || name.endsWith(` ${agentId}`) || name.startsWith(`${agentId}.`);

/**
 * Emitters also stamp spans with the agent of the whole process or run, or with the name of an agent whose own span
 * has an id. None of these is another agent than the one above.
 */
function namesItsAgent(span: SpanSummary, above: SpanSummary | undefined, entryAgentId: string | null): boolean {
  if (span.agentId === null || span.agentId === above?.agentId) return span.agentId !== null && span.type === 'agent';
  if (!above) return true;
  if (span.agentOfResource) return span.serviceName !== above.serviceName;
  if (span.type === 'agent' || above.type !== 'agent') return true;
  return span.agentId !== entryAgentId && !isCalled(above, span.agentId);
}

interface Inherited {
  /** The nearest span that names an agent. */
  agent: SpanSummary | undefined;
  labels: string | null;
}

export function findBranches(
  spans: readonly SpanSummary[],
  parents: Parents,
  trace: Pick<TraceSummary, 'agentId' | 'labels'>,
): Branches {
  const agrees = (labels: string | null) => mergeLabels(trace.labels, labels) === trace.labels;
  const isLikeTrace = ({ agentId, labels, resourceLabels }: SpanSummary) =>
    (agentId === null || agentId === trace.agentId) && agrees(labels) && agrees(resourceLabels);
  if (spans.every(isLikeTrace)) return NO_BRANCHES;

  const known = new Map<SpanSummary, Inherited>();
  function inheritedBy(start: SpanSummary): Inherited {
    const walked: SpanSummary[] = [];
    let top: SpanSummary | undefined = start;
    for (; top && !known.has(top); top = parents.get(top)) walked.push(top);
    let inherited = (top && known.get(top)) ?? { agent: undefined, labels: null };
    for (const span of walked.reverse()) {
      const agent = namesItsAgent(span, inherited.agent, trace.agentId) ? span : inherited.agent;
      inherited = { agent, labels: mergeLabels(inherited.labels, span.labels) };
      known.set(span, inherited);
    }
    return inherited;
  }

  const branches = new Map<string, Branch>();
  for (const span of spans) {
    const inherited = inheritedBy(span);
    const agentId = inherited.agent?.agentId ?? trace.agentId;
    const labels = mergeLabels(trace.labels, mergeLabels(span.resourceLabels, inherited.labels));
    if (agentId === trace.agentId && labels === trace.labels) continue;
    branches.set(span.id, {
      branchAgentId: agentId === trace.agentId ? null : agentId,
      branchLabels: labels === trace.labels ? null : labels,
    });
  }
  return branches;
}
