// Which of a trace's spans record the same call.
import { ownFigures } from '../model/figures.js';
import { isUnique } from '../model/response-id.js';
import type { Facts, SpanType, UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { isImplausible } from '../model/usage.js';
import { mergeFacts } from './merge-facts.js';
import { areTwins, encloses, hasUsage, mayBeOneModel, overlap, usageKey } from './same-call.js';
import { FEW_SPANS, nearestAbove, type Parents } from './span-tree.js';

export interface Calls {
  uncounted: Map<SpanSummary, UncountedReason>;
  /** The other records of each counted call that has any, the nearest to the provider first. */
  others: Map<SpanSummary, SpanSummary[]>;
}

/** Bounds a call's records, and the search for them, where a sender gives every call the same response id. */
const MOST_COMPARED = 32;

export const isMetered = (span: SpanSummary): boolean => hasUsage(ownFigures(span));

export const endsWrapping = ({ type }: SpanSummary): boolean => type === 'tool_call' || type === 'agent';

export const recordsOf = (call: SpanSummary, { others }: Calls): SpanSummary[] => [call, ...(others.get(call) ?? [])];

export function mergeRecords(call: SpanSummary, calls: Calls): Facts {
  const records = recordsOf(call, calls);
  const isOneResponse =
    call.responseId !== null && records.slice(1).some(({ responseId }) => responseId === call.responseId);
  return mergeFacts(ownFigures(call), records.map(ownFigures), isOneResponse);
}

function join(found: Calls, call: SpanSummary, record: SpanSummary): void {
  const others = [...(found.others.get(call) ?? []), ...recordsOf(record, found)];
  found.others.set(call, others.slice(0, MOST_COMPARED)).delete(record);
}

function repeat(found: Calls, call: SpanSummary, record: SpanSummary, reason: UncountedReason): void {
  found.uncounted.set(record, reason);
  join(found, call, record);
}

type Above = (span: SpanSummary) => SpanSummary | undefined;

/** The calls above these are wrappers. One that wraps a single call is a record of it, and not a sum. */
function excludeWrappers(inner: SpanSummary[], above: Above, found: Calls): void {
  const wrappers = new Set<SpanSummary>();
  for (const call of inner)
    for (let outer = above(call); outer && !wrappers.has(outer); outer = above(outer)) wrappers.add(outer);
  const sole = new Map<SpanSummary, SpanSummary | null>();
  for (const call of inner) {
    if (wrappers.has(call)) continue;
    for (let outer = above(call); outer && sole.get(outer) !== null; outer = above(outer))
      sole.set(outer, sole.has(outer) ? null : call);
  }
  for (const [outer, call] of sole) {
    if (found.uncounted.has(outer)) continue;
    found.uncounted.set(outer, 'wrapper');
    if (call) join(found, call, outer);
  }
}

function excludeNested(type: SpanType, calls: SpanSummary[], parents: Parents, found: Calls): void {
  const among = new Set(calls);
  const nearest = (isSought: (call: SpanSummary) => boolean): Above => {
    const above = nearestAbove(parents, (span) => endsWrapping(span) || (among.has(span) && isSought(span)));
    return (span) => (above(span)?.type === type ? above(span) : undefined);
  };
  const isCounted = (call: SpanSummary) => !found.uncounted.has(call);
  // A client that a gateway answered from its cache reached no provider either.
  const answered = calls.filter((call) => isMetered(call) || !isCounted(call));
  excludeWrappers(answered, nearest(Boolean), found);

  const meteredAbove = nearest(isMetered);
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

/** Of two records of one call, the one with a price counts, and then the one that knows most. */
function detail(span: SpanSummary): number {
  const { price, usage } = ownFigures(span);
  const cache = (usage.cacheRead ? 2 : 0) + (usage.cacheWrite ? 2 : 0) + (usage.cacheWrite1h ? 2 : 0);
  return (price ? 16 : 0) + (isMetered(span) ? 8 : 0) + cache + (usage.thinking ? 1 : 0);
}

/** Within a trace, a later look at the same response is no further call either. */
function isTwin(id: string, a: SpanSummary, b: SpanSummary): boolean {
  const [one, other] = [ownFigures(a), ownFigures(b)];
  if (usageKey(one) === usageKey(other)) return true;
  if (!isUnique(id)) return false;
  if (overlap(a, b) && one.usage.input && one.usage.input === other.usage.input) return true;
  return (overlap(a, b) || !isMetered(a) || !isMetered(b)) && areTwins(one, other);
}

function excludeTwins(calls: SpanSummary[], found: Calls): void {
  const byId = new Map<string, { call: SpanSummary }[]>();
  for (const call of calls) {
    if (found.uncounted.has(call)) continue;
    const ids = Array.from(new Set(recordsOf(call, found).flatMap((record) => record.responseId ?? [])));
    const [twin] = ids.flatMap((id) => byId.get(id)?.filter((kept) => isTwin(id, kept.call, call)) ?? []);
    if (twin) {
      const earlier = twin.call;
      if ((detail(call) - detail(earlier) || Number(encloses(earlier, call))) > 0) twin.call = call;
      repeat(found, twin.call, twin.call === call ? earlier : call, 'twin');
    }
    const kept = twin ?? { call };
    for (const id of ids)
      byId.set(id, [...(byId.get(id) ?? []).filter((each) => each !== kept), kept].slice(-MOST_COMPARED));
  }
}

/**
 * An instrumentation may wrap a client without becoming the parent of the client's own span. Its span then has no
 * response id, and encloses that one in time, with the same model and usage.
 */
function excludeWrappersBeside(calls: SpanSummary[], found: Calls): void {
  const open = new Map<string, SpanSummary[]>();
  for (const call of calls) {
    const figures = ownFigures(call);
    if (found.uncounted.has(call) || !figures.usage.input) continue;
    const key = usageKey(figures);
    const earlier = open.get(key) ?? [];
    open.set(key, earlier);
    if (recordsOf(call, found).every((record) => record.responseId === null)) {
      earlier.push(call);
      continue;
    }
    // Later calls start later still, so one that has ended encloses none of them.
    while (earlier.length > 0 && (earlier.at(-1)?.endNs ?? 0n) < call.startNs) earlier.pop();
    const outer = earlier.at(-1);
    if (!outer || !encloses(outer, call) || !mayBeOneModel(ownFigures(outer), figures)) continue;
    earlier.pop();
    repeat(found, call, outer, 'wrapper');
  }
}

/** Rules out wrappers and twins for the usual trace, whose calls follow one another right beneath an agent. */
function arePlainlyApart(calls: SpanSummary[], parents: Parents): boolean {
  return calls.every((call, index) => {
    const parent = parents.get(call);
    if ((parent && !endsWrapping(parent)) || (index > 0 && (calls[index - 1]?.endNs ?? 0n) > call.startNs))
      return false;
    for (let earlier = 0; earlier < index && call.responseId !== null; earlier++) {
      if (calls[earlier]?.responseId === call.responseId) return false;
    }
    return true;
  });
}

/** A call that runs in the background learns its usage from the poll that finds it finished. */
function joinPolls(spans: SpanSummary[], found: Calls): void {
  const polls = spans.filter((span) => span.uncounted === 'unbilled' && span.type === 'other' && span.responseId);
  if (polls.length === 0) return;
  const calls = spans.filter((span) => span.type === 'llm_call' && !found.uncounted.has(span));
  const byId = new Map(calls.map((call) => [call.responseId, call]));
  for (const poll of polls.toReversed()) {
    const call = byId.get(poll.responseId);
    if (call) join(found, call, poll);
  }
}

/** `spans` is in start order. */
export function findCalls(spans: SpanSummary[], parents: Parents): Calls {
  const found: Calls = { uncounted: new Map(), others: new Map() };
  for (const span of spans) {
    const { usage, price } = ownFigures(span);
    if (span.uncounted === 'unbilled') found.uncounted.set(span, 'unbilled');
    else if (isImplausible(usage, price?.cost)) found.uncounted.set(span, 'implausible');
  }
  for (const type of ['llm_call', 'embedding'] as const) {
    // Without the implausible ones, so that a sound record of the same call counts in their place.
    const calls = spans.filter((span) => span.type === type && found.uncounted.get(span) !== 'implausible');
    if (calls.length < 2 || (calls.length <= FEW_SPANS && arePlainlyApart(calls, parents))) continue;
    excludeNested(type, calls, parents, found);
    excludeTwins(calls, found);
    excludeWrappersBeside(calls, found);
  }
  if (found.uncounted.size > 0) joinPolls(spans, found);
  return found;
}
