// The order in which a tree of spans is read, and the lines that join them.
import { linkTree, type TreeNode } from '../model/span-tree.js';

type Linked = TreeNode<unknown>['span'];

export interface Branch<Span extends Linked> extends TreeNode<Branch<Span>> {
  span: Span;
  /** What stands before its name, and before any further line of it. */
  lead: string;
  underLead: string;
  /** Why it stands at the top although it names a parent. */
  detached?: 'missing' | 'loop';
}

/** Deeper spans are not indented further, or a long chain would leave no room for names. */
export const DEEPEST_INDENT = 12;

/** Every span once, each beneath its parent. Those whose parents form a loop come last. */
export function inTreeOrder<Span extends Linked>(spans: Span[]): Branch<Span>[] {
  const bare = (span: Span): Branch<Span> => ({ span, children: [], depth: 0, lead: '', underLead: '' });
  const byId = new Map(spans.map((span) => [span.id, bare(span)]));
  const hasParent = ({ span }: Branch<Span>) => byId.has(span.parent_span_id ?? '');
  const all = Array.from(byId.values());
  const branches = linkTree(byId, [...all.filter((branch) => !hasParent(branch)), ...all]);
  for (const branch of branches) {
    const { span, parent } = branch;
    if (parent) {
      const stem = parent.underLead.slice(0, 2 * (DEEPEST_INDENT - 1));
      const isLast = branch === parent.children.at(-1);
      [branch.lead, branch.underLead] = isLast ? [`${stem}└ `, `${stem}  `] : [`${stem}├ `, `${stem}│ `];
    } else if (span.parent_span_id !== null) branch.detached = hasParent(branch) ? 'loop' : 'missing';
  }
  return branches;
}
