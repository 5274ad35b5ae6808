import type { SpanJson } from '../../api/span-json.js';
import { linkTree, type TreeNode } from '../../model/span-tree.js';
import { placeOnTimeline, type TraceTimes } from '../../model/timeline.js';
import type { CostSum } from '../parts/cost.js';

export interface SpanNode extends TreeNode<SpanNode> {
  span: SpanJson;
  /** Its place in the tree's `nodes`, and among its siblings. */
  index: number;
  position: number;
  siblingCount: number;
  descendantCount: number;
  /** From the start of the trace. A running span reaches to the last thing known. */
  startMs: number;
  endMs: number;
  /** Of itself and all beneath it, as the trace's totals count them: without embeddings. */
  sum: Required<CostSum>;
  errorsBeneath: number;
}

export interface SpanTree {
  /** Depth first, so a node's descendants follow it. */
  nodes: SpanNode[];
  byId: Map<string, SpanNode>;
  lengthMs: number;
}

const hasUsage = (span: SpanJson): boolean =>
  [span.input_tokens, span.output_tokens, span.cache_read_tokens, span.cache_creation_tokens].some(Boolean) ||
  Object.keys(span.units).length > 0;

/** Whether it has usage or a cost of its own. */
export const hasFigures = (span: SpanJson): boolean => span.total_cost !== null || hasUsage(span);

export const isUnpriced = (span: SpanJson): boolean => span.total_cost === null && hasUsage(span);

export const isCall = (span: SpanJson): boolean => span.span_type === 'llm_call' || span.span_type === 'embedding';

export const noCost = (): Required<CostSum> => ({ cost: 0, unpriced: 0, unmetered: 0, uncertain: 0, isMetered: false });

export const costOf = (span: SpanJson): Required<CostSum> => ({
  cost: span.total_cost ?? 0,
  unpriced: Number(isUnpriced(span)),
  unmetered: Number(span.span_type === 'llm_call' && !hasFigures(span)),
  uncertain: Number(span.cost_caveats.length > 0),
  isMetered: span.total_cost !== null,
});

export function addCost(sum: Required<CostSum>, more: Required<CostSum>): void {
  for (const key of ['cost', 'unpriced', 'unmetered', 'uncertain'] as const) sum[key] += more[key];
  sum.isMetered ||= more.isMetered;
}

function nodeOf(span: SpanJson, place: Pick<SpanNode, 'startMs' | 'endMs'>): SpanNode {
  return {
    span,
    children: [],
    depth: 0,
    index: -1,
    position: 1,
    siblingCount: 1,
    descendantCount: 0,
    ...place,
    sum: span.counted && span.span_type !== 'embedding' ? costOf(span) : noCost(),
    errorsBeneath: 0,
  };
}

function numberSiblings(siblings: SpanNode[]): void {
  siblings.forEach((node, at) => {
    node.position = at + 1;
    node.siblingCount = siblings.length;
  });
}

function addUp(nodes: SpanNode[]): void {
  for (const node of nodes.toReversed()) {
    const { parent } = node;
    if (!parent) continue;
    parent.descendantCount += node.descendantCount + 1;
    addCost(parent.sum, node.sum);
    parent.errorsBeneath += node.errorsBeneath + (node.span.status === 'error' ? 1 : 0);
  }
}

/** `spans` are by start time. Each gets exactly one node, whatever its parent. */
export function buildTree(spans: SpanJson[], trace: TraceTimes): SpanTree {
  const { lengthMs, placeOf } = placeOnTimeline(spans, trace);
  const byId = new Map(spans.map((span) => [span.id, nodeOf(span, placeOf(span))]));
  const nodes = linkTree(byId, byId.values());
  nodes.forEach((node, index) => {
    node.index = index;
    numberSiblings(node.children);
  });
  numberSiblings(nodes.filter((node) => !node.parent));
  addUp(nodes);
  return { nodes, byId, lengthMs };
}

export function visibleNodes({ nodes }: SpanTree, collapsed: ReadonlySet<string>): SpanNode[] {
  const visible: SpanNode[] = [];
  for (let node = nodes[0]; node; ) {
    visible.push(node);
    node = nodes[node.index + 1 + (collapsed.has(node.span.id) ? node.descendantCount : 0)];
  }
  return visible;
}
