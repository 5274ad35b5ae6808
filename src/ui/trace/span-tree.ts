import type { SpanJson } from '../../api/span-json.js';
import { placeOnTimeline, type TraceTimes } from '../../model/timeline.js';

export interface SpanNode {
  span: SpanJson;
  parent: SpanNode | undefined;
  children: SpanNode[];
  depth: number;
  /** Its place in the tree's `nodes`, and among its siblings. */
  index: number;
  position: number;
  siblingCount: number;
  descendantCount: number;
  /** From the start of the trace. A running span reaches to the last thing known. */
  startMs: number;
  endMs: number;
  /** Of itself and all beneath it, as the trace's totals count them: without embeddings. */
  cost: number;
  unpricedCount: number;
  errorsBeneath: number;
}

export interface SpanTree {
  /** Depth first, so a node's descendants follow it. */
  nodes: SpanNode[];
  byId: Map<string, SpanNode>;
  lengthMs: number;
}

export const hasUsage = (span: SpanJson): boolean =>
  [span.input_tokens, span.output_tokens, span.cache_read_tokens, span.cache_creation_tokens].some(Boolean);

export const isUnpriced = (span: SpanJson): boolean => span.total_cost === null && hasUsage(span);

function nodeOf(span: SpanJson, place: Pick<SpanNode, 'startMs' | 'endMs'>): SpanNode {
  const counts = span.counted && span.span_type !== 'embedding';
  return {
    span,
    parent: undefined,
    children: [],
    depth: 0,
    index: -1,
    position: 1,
    siblingCount: 1,
    descendantCount: 0,
    ...place,
    cost: counts ? (span.total_cost ?? 0) : 0,
    unpricedCount: counts && isUnpriced(span) ? 1 : 0,
    errorsBeneath: 0,
  };
}

/** Without recursion, because a sender may nest spans to any depth. */
function placeFrom(root: SpanNode, childrenOf: Map<string | null, SpanNode[]>, nodes: SpanNode[]): void {
  const waiting = [root];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    node.index = nodes.push(node) - 1;
    node.children = (childrenOf.get(node.span.id) ?? []).filter((child) => child !== root);
    numberSiblings(node.children);
    for (const child of node.children.toReversed()) {
      child.parent = node;
      child.depth = node.depth + 1;
      waiting.push(child);
    }
  }
}

function numberSiblings(siblings: SpanNode[]): void {
  siblings.forEach((node, at) => {
    node.position = at + 1;
    node.siblingCount = siblings.length;
  });
}

/** The span itself if its parent is missing. In a ring of parents, the one at which the ring closes. */
function topOf(start: SpanNode, byId: Map<string, SpanNode>): SpanNode {
  const passed = new Set<SpanNode>();
  let node = start;
  while (!passed.has(node)) {
    passed.add(node);
    node = byId.get(node.span.parent_span_id ?? '') ?? node;
  }
  return node;
}

function addUp(nodes: SpanNode[]): void {
  for (const node of nodes.toReversed()) {
    const { parent } = node;
    if (!parent) continue;
    parent.descendantCount += node.descendantCount + 1;
    parent.cost += node.cost;
    parent.unpricedCount += node.unpricedCount;
    parent.errorsBeneath += node.errorsBeneath + (node.span.status === 'error' ? 1 : 0);
  }
}

/** `spans` are by start time. Each gets exactly one node, whatever its parent. */
export function buildTree(spans: SpanJson[], trace: TraceTimes): SpanTree {
  const { lengthMs, placeOf } = placeOnTimeline(spans, trace);
  const byId = new Map(spans.map((span) => [span.id, nodeOf(span, placeOf(span))]));
  const childrenOf = new Map<string | null, SpanNode[]>();
  for (const node of byId.values()) {
    const siblings = childrenOf.get(node.span.parent_span_id) ?? [];
    siblings.push(node);
    childrenOf.set(node.span.parent_span_id, siblings);
  }
  const nodes: SpanNode[] = [];
  for (const node of byId.values()) {
    if (node.index < 0) placeFrom(topOf(node, byId), childrenOf, nodes);
  }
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
