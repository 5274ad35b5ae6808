// A call beneath another is a record of it, a part of its sum, or a call of its own.
import { ownFigures } from '../model/figures.js';
import { groupBy } from '../model/group-by.js';
import type { SpanType } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import {
  type Above,
  type Calls,
  endsWrapping,
  firstWord,
  idOf,
  isMetered,
  join,
  repeat,
  soleCalls,
} from './records.js';
import { addsUp, mayBeOneModel, overlap } from './same-call.js';
import { nearestAbove, type Parents } from './span-tree.js';

/** The calls above these are wrappers. One that wraps a single call is a record of it, and not a sum. */
function excludeWrappers(inner: SpanSummary[], above: Above, found: Calls): void {
  const wrappers = new Set<SpanSummary>();
  for (const call of inner)
    for (let outer = above(call); outer && !wrappers.has(outer); outer = above(outer)) wrappers.add(outer);
  const sole = soleCalls(
    inner.filter((call) => !wrappers.has(call)),
    above,
  );
  for (const [outer, call] of sole) {
    if (found.uncounted.has(outer)) continue;
    found.uncounted.set(outer, 'wrapper');
    if (call) join(found, call, outer);
  }
}

/** A call may also hold other calls: a guardrail's, or the next one where its context was never left. */
function isOwnCall(outer: SpanSummary, beneath: SpanSummary[]): boolean {
  const own = ownFigures(outer);
  if (!own.usage.input || !own.usage.output || addsUp(own, beneath.map(ownFigures), 'some')) return false;
  return beneath.every((inner) => {
    if (addsUp(own, [ownFigures(inner)], 'some')) return false;
    const [one, other] = [idOf(outer), idOf(inner)];
    // A gateway or a framework gives the same call an id of its own kind.
    if (one && other && firstWord(one) === firstWord(other)) return one !== other;
    return !overlap(outer, inner) || (own.price !== null && !mayBeOneModel(own, ownFigures(inner)));
  });
}

export function excludeNested(type: SpanType, calls: SpanSummary[], parents: Parents, found: Calls): void {
  const among = new Set(calls);
  const nearest = (isSought: (call: SpanSummary) => boolean, isEnd = endsWrapping): Above => {
    const above = nearestAbove(parents, (span) => isEnd(span) || (among.has(span) && isSought(span)));
    return (span) => (above(span)?.type === type ? above(span) : undefined);
  };
  const isCounted = (call: SpanSummary) => !found.uncounted.has(call);
  // A client that a gateway answered from its cache reached no provider either.
  const answered = calls.filter((call) => isMetered(call) || !isCounted(call));
  const meteredAbove = nearest(isMetered);
  const held = groupBy(answered, meteredAbove);
  const own = new Set(calls.filter((call) => held.has(call) && isOwnCall(call, held.get(call) ?? [])));
  excludeWrappers(
    answered,
    nearest((call) => !own.has(call)),
    found,
  );
  // A model reaches an agent only through a tool, so a call round one is a wrapper unless it has tokens of its own.
  const beyondAgents = nearest(isCounted, (span) => span.type === 'tool_call');
  for (const [outer, inner] of groupBy(answered.filter(isCounted), beyondAgents)) {
    if (!outer || !inner.some((call) => call.startNs < (outer.endNs ?? 0n) && outer.startNs < (call.endNs ?? 0n)))
      continue;
    if (!isMetered(outer) || addsUp(ownFigures(outer), inner.map(ownFigures), 'every'))
      found.uncounted.set(outer, 'wrapper');
  }

  const silent = calls.filter((call) => isCounted(call) && !isMetered(call));
  for (const attempt of silent) {
    const call = meteredAbove(attempt);
    if (call && isCounted(call) && mayBeOneModel(ownFigures(call), ownFigures(attempt)))
      repeat(found, call, attempt, 'twin');
  }
  const callAbove = nearest(Boolean);
  const envelopeOf: Above = (call) => {
    const outer = callAbove(call);
    return outer && !isMetered(outer) ? outer : undefined;
  };
  excludeWrappers(silent.filter(isCounted), envelopeOf, found);
}
