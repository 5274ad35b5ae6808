// The order in which a tree of spans is read, and the lines that join them.

interface Linked {
  id: string;
  parent_span_id: string | null;
}

export interface Branch<Span> {
  span: Span;
  parent: Branch<Span> | undefined;
  depth: number;
  /** What stands before its name, and before any further line of it. */
  lead: string;
  underLead: string;
  /** Why it stands at the top although it names a parent. */
  detached: 'missing' | 'loop' | undefined;
}

/** Deeper spans are not indented further, or a long chain would leave no room for names. */
export const DEEPEST_INDENT = 12;

/** The first span that a walk upwards meets twice. */
function loopAbove<Span extends Linked>(start: Span, byId: Map<string, Span>): Span {
  const walked = new Set<Span>();
  let span = start;
  while (!walked.has(span)) {
    walked.add(span);
    span = byId.get(span.parent_span_id ?? '') ?? span;
  }
  return span;
}

/** Every span once, each beneath its parent, whatever their parents claim. Siblings keep their order. */
export function inTreeOrder<Span extends Linked>(spans: Span[]): Branch<Span>[] {
  const byId = new Map(spans.map((span) => [span.id, span]));
  const children = new Map<string | null, Span[]>();
  for (const span of byId.values()) {
    const siblings = children.get(span.parent_span_id);
    if (siblings) siblings.push(span);
    else children.set(span.parent_span_id, [span]);
  }
  const branches: Branch<Span>[] = [];
  const placed = new Set<Span>();

  function grow(top: Span, detached: Branch<Span>['detached']): void {
    const waiting: Branch<Span>[] = [{ span: top, parent: undefined, depth: 0, lead: '', underLead: '', detached }];
    for (let parent = waiting.pop(); parent; parent = waiting.pop()) {
      branches.push(parent);
      placed.add(parent.span);
      const depth = parent.depth + 1;
      const stem = parent.underLead.slice(0, 2 * (DEEPEST_INDENT - 1));
      const below = (children.get(parent.span.id) ?? []).filter((span) => span !== top);
      for (const [fromLast, span] of below.toReversed().entries()) {
        const [lead, underLead] = fromLast === 0 ? [`${stem}└ `, `${stem}  `] : [`${stem}├ `, `${stem}│ `];
        waiting.push({ span, parent, depth, lead, underLead, detached: undefined });
      }
    }
  }

  for (const span of byId.values()) {
    if (span.parent_span_id === null) grow(span, undefined);
    else if (!byId.has(span.parent_span_id)) grow(span, 'missing');
  }
  for (const span of byId.values()) if (!placed.has(span)) grow(loopAbove(span, byId), 'loop');
  return branches;
}
