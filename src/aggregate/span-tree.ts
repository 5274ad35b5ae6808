import type { SpanSummary } from '../model/trace.js';

/** Each span's parent, where that is in the trace. Following it always ends. */
export type Parents = Map<SpanSummary, SpanSummary>;

export function byStart(a: SpanSummary, b: SpanSummary): number {
  if (a.startNs !== b.startNs) return a.startNs < b.startNs ? -1 : 1;
  return a.id < b.id ? -1 : 1;
}

/** No span of a parent loop is above another, so all the loop's edges are cut, wherever the walk entered it. */
function cutLoops(parents: Parents): void {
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

export function findParents(spans: SpanSummary[]): Parents {
  const byId = new Map<string, SpanSummary>();
  for (const span of spans) byId.set(span.id, span);
  const parents: Parents = new Map();
  let mayLoop = false;
  for (const span of spans) {
    const parent = span.parentId === null ? undefined : byId.get(span.parentId);
    if (!parent) continue;
    parents.set(span, parent);
    // Some span of a loop starts no later than its parent, which is no root.
    mayLoop ||= parent.parentId !== null && span.startNs <= parent.startNs;
  }
  if (mayLoop) cutLoops(parents);
  return parents;
}
