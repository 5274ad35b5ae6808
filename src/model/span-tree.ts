// Which span stands beneath which, on the page and in the terminal.
import { groupBy } from './group-by.js';

export interface TreeNode<Node> {
  span: { id: string; parent_span_id: string | null };
  parent?: Node;
  children: Node[];
  depth: number;
}

/**
 * Links the nodes, and gives each once, depth first, whatever their parents claim. Siblings keep their order, and
 * trees come in the order in which `starts` meets them. Without recursion: a sender may nest spans to any depth.
 */
export function linkTree<Node extends TreeNode<Node>>(byId: Map<string, Node>, starts: Iterable<Node>): Node[] {
  const childrenOf = groupBy(byId.values(), (node) => node.span.parent_span_id);
  const placed = new Set<Node>();
  for (let top of starts) {
    if (placed.has(top)) continue;
    // Up to one whose parent is missing. In a ring of parents, to the one at which the ring closes.
    for (const passed = new Set<Node>(); !passed.has(top); top = byId.get(top.span.parent_span_id ?? '') ?? top) {
      passed.add(top);
    }
    const waiting = [top];
    for (let parent = waiting.pop(); parent; parent = waiting.pop()) {
      placed.add(parent);
      parent.children = (childrenOf.get(parent.span.id) ?? []).filter((child) => child !== top);
      for (const child of parent.children.toReversed()) {
        waiting.push(Object.assign(child, { parent, depth: parent.depth + 1 }));
      }
    }
  }
  return Array.from(placed);
}
