// Calls that several traces record, as when a framework and a provider's client do not share their context.
import { ownFigures, type Sighting } from '../model/figures.js';
import { isCall, sharedIdOf } from '../model/response-id.js';
import type { Figures } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { findCalls } from './find-calls.js';
import { mergeRecords, recordsOf } from './records.js';
import { areTwins, overlap } from './same-call.js';
import { byStart, findParents, inStartOrder } from './span-tree.js';

export interface Sighted {
  responseId: string;
  call: SpanSummary;
  sighting: Sighting;
}

/** What a trace knows of each of its calls that has a response id, going by its own spans alone. */
export function sightingsIn(unordered: readonly SpanSummary[]): Sighted[] {
  const spans = inStartOrder(unordered);
  const calls = findCalls(spans, findParents(spans));
  return spans.flatMap((call) => {
    if (!isCall(call) || calls.uncounted.has(call)) return [];
    const records = recordsOf(call, calls).filter((record) => isCall(record) || record.uncounted === 'unbilled');
    const figures: Figures = { ...mergeRecords(call, calls), price: ownFigures(call).price };
    const sighting: Sighting = {
      figures,
      startNs: records.toSorted(byStart)[0]?.startNs ?? call.startNs,
      endNs: records.reduce((latest, { endNs }) => (endNs !== null && endNs > latest ? endNs : latest), call.startNs),
      hasContext: records.every((record) => record.parentId !== null),
      bears: true,
      isFinal: false,
    };
    const ids = new Set(records.flatMap((record) => sharedIdOf(record) ?? []));
    return Array.from(ids, (responseId) => ({ responseId, call, sighting: { ...sighting } }));
  });
}

export interface Claim {
  sighting: Sighting;
  /** Null once its trace has been removed. */
  traceId: string | null;
}

const ascending = <Value>(a: Value, b: Value) => (a < b ? -1 : Number(a > b));

/** The outer record is the framework's, whose trace knows the agent and the user. */
function outerFirst({ sighting: a, traceId: one }: Claim, { sighting: b, traceId: other }: Claim): number {
  return ascending(a.startNs, b.startNs) || ascending(b.endNs, a.endNs) || ascending(one ?? '', other ?? '');
}

const standing = ({ sighting, traceId }: Claim) =>
  sighting.isFinal ? 0 : traceId === null ? 3 : sighting.hasContext ? 1 : 2;

export interface SharedCall<Each extends Claim> {
  bearer: Each;
  claims: Each[];
  /** The nearest to the provider first. */
  records: Figures[];
}

/** Sorts the claims to one response id into calls. Their order makes no difference. */
export function shareOut<Each extends Claim>(claims: Each[]): SharedCall<Each>[] {
  const calls: SharedCall<Each>[] = [];
  for (const claim of claims.toSorted((a, b) => standing(a) - standing(b) || outerFirst(a, b))) {
    const isTwin = ({ sighting }: Claim) =>
      overlap(sighting, claim.sighting) && areTwins(sighting.figures, claim.sighting.figures);
    const call = calls.find((each) => each.claims.some(isTwin));
    if (call) call.claims.push(claim);
    else calls.push({ bearer: claim, claims: [claim], records: [] });
  }
  for (const call of calls)
    call.records = call.claims.toSorted((a, b) => outerFirst(b, a)).map(({ sighting }) => sighting.figures);
  return calls;
}
