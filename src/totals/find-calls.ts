// Which of a trace's spans record the same call.
import { ownFigures } from '../model/figures.js';
import { isUnique } from '../model/response-id.js';
import type { SpanSummary } from '../model/trace.js';
import { isImplausible } from '../model/usage.js';
import { excludeNested } from './nested-calls.js';
import {
  type Calls,
  endsWrapping,
  firstWord,
  idOf,
  isMetered,
  join,
  MOST_COMPARED,
  recordsOf,
  repeat,
} from './records.js';
import { areTwins, encloses, inputsAgree, mayBeOneModel, overlap, usageKey } from './same-call.js';
import { joinSummaries } from './sole-calls.js';
import { FEW_SPANS, type Parents } from './span-tree.js';

/** Of two records of one call, the one with a price counts, and then the one that knows most. */
function detail(span: SpanSummary): number {
  const { price, usage } = ownFigures(span);
  const cache = (usage.cacheRead ? 2 : 0) + (usage.cacheWrite ? 2 : 0) + (usage.cacheWrite1h ? 2 : 0);
  return (price ? 16 : 0) + (isMetered(span) ? 8 : 0) + cache + (usage.thinking ? 1 : 0);
}

/** Within a trace, a later look at the same response is no further call either. */
function isTwin(id: string, a: SpanSummary, b: SpanSummary): boolean {
  const [one, other] = [ownFigures(a), ownFigures(b)];
  if (usageKey(one) === usageKey(other)) return isUnique(id) || overlap(a, b);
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

/** As the instrumentations of providers' clients name their spans. */
const CLIENTS_NAME = /chat|completion|converse|generate|message|response|embed/i;

/**
 * An instrumentation may wrap a client without becoming the parent of the client's own span. Its span then encloses
 * that one in time, with the same model and usage. Parallel calls may too, but those have two ids, or one name.
 */
function excludeWrappersBeside(calls: SpanSummary[], found: Calls): void {
  const hasId = (call: SpanSummary) => recordsOf(call, found).some(idOf);
  const areTwoViews = (outer: SpanSummary, inner: SpanSummary) =>
    hasId(inner) ? !hasId(outer) : firstWord(outer.name) !== firstWord(inner.name) && CLIENTS_NAME.test(inner.name);
  const byOutput = new Map<number, SpanSummary[]>();
  for (const call of calls) {
    const figures = ownFigures(call);
    if (found.uncounted.has(call) || !figures.usage.input) continue;
    const earlier = byOutput.get(figures.usage.output ?? 0) ?? [];
    // Later calls start later still, so one that has ended encloses none of them.
    const open = earlier.filter(({ endNs }) => (endNs ?? 0n) >= call.startNs).slice(-MOST_COMPARED);
    const outer = open.findLast(
      (each) =>
        encloses(each, call) &&
        inputsAgree(ownFigures(each).usage, figures.usage) &&
        mayBeOneModel(ownFigures(each), figures) &&
        areTwoViews(each, call),
    );
    if (outer) repeat(found, call, outer, 'wrapper');
    byOutput.set(figures.usage.output ?? 0, outer ? open.filter((each) => each !== outer) : [...open, call]);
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
  joinSummaries(spans, parents, found);
  return found;
}
