import type { SpanSummary } from '../model/trace.js';

/** Each span's parent, where that is in the trace. Following it always ends. */
export type Parents = Pick<Map<SpanSummary, SpanSummary>, 'get'>;

/** Most traces are this small, and looking through them costs less than building a Map or calling `sort`. */
export const FEW_SPANS = 24;

export function byStart(a: SpanSummary, b: SpanSummary): number {
  if (a.startNs !== b.startNs) return a.startNs < b.startNs ? -1 : 1;
  return a.id < b.id ? -1 : 1;
}

export function inStartOrder(spans: readonly SpanSummary[]): SpanSummary[] {
  if (spans.length > FEW_SPANS) return spans.toSorted(byStart);
  const sorted = spans.slice();
  spans.forEach((span, index) => {
    let at = index;
    for (; at > 0 && byStart(span, sorted[at - 1] as SpanSummary) < 0; at--) sorted[at] = sorted[at - 1] as SpanSummary;
    sorted[at] = span;
  });
  return sorted;
}

/** No span of a parent loop is above another, so all the loop's edges are cut, wherever the walk entered it. */
function cutLoops(parents: Map<SpanSummary, SpanSummary>): void {
  const walkOf = new Map<SpanSummary, SpanSummary>();
  for (const start of parents.keys()) {
    let span: SpanSummary | undefined = start;
    while (span && !walkOf.has(span)) {
      walkOf.set(span, start);
      span = parents.get(span);
    }
    if (!span || walkOf.get(span) !== start) continue;
    while (span) {
      const above: SpanSummary | undefined = parents.get(span);
      parents.delete(span);
      span = above;
    }
  }
}

/** Some span of a loop starts no later than its parent, which is no root. */
const mayCloseLoop = (span: SpanSummary, parent: SpanSummary | undefined): boolean =>
  parent !== undefined && parent.parentId !== null && span.startNs <= parent.startNs;

function parentAmong(spans: readonly SpanSummary[], { parentId }: SpanSummary): SpanSummary | undefined {
  if (parentId !== null) for (const span of spans) if (span.id === parentId) return span;
  return undefined;
}

/** Finds the nearest such span above any span, walking no stretch of the tree twice. */
export function nearestAbove(
  parents: Parents,
  isSought: (span: SpanSummary) => boolean,
): (span: SpanSummary) => SpanSummary | undefined {
  const known = new Map<SpanSummary, SpanSummary | undefined>();
  return (start) => {
    const walked: SpanSummary[] = [];
    let span = parents.get(start);
    for (; span && !isSought(span) && !known.has(span); span = parents.get(span)) walked.push(span);
    const found = span && !isSought(span) ? known.get(span) : span;
    for (const each of walked) known.set(each, found);
    return found;
  };
}

export function findParents(spans: readonly SpanSummary[]): Parents {
  if (spans.length <= FEW_SPANS && !spans.some((span) => mayCloseLoop(span, parentAmong(spans, span)))) {
    return { get: (span) => parentAmong(spans, span) };
  }
  const byId = new Map<string, SpanSummary>();
  for (const span of spans) byId.set(span.id, span);
  const parents = new Map<SpanSummary, SpanSummary>();
  let mayLoop = false;
  for (const span of spans) {
    const parent = span.parentId === null ? undefined : byId.get(span.parentId);
    if (parent) parents.set(span, parent);
    mayLoop ||= mayCloseLoop(span, parent);
  }
  if (mayLoop) cutLoops(parents);
  return parents;
}
