// Each call once: which spans count, and with what figures.
import { areSameFacts, figuresOf, ownFigures } from '../model/figures.js';
import type { Facts, Figures, UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import type { Pricer } from '../pricing/pricer.js';
import { findCalls } from './find-calls.js';
import { mergeFacts } from './merge-facts.js';
import { type Calls, mergeRecords } from './records.js';
import type { Parents } from './span-tree.js';
import { excludeSummaries } from './summaries.js';
import { excludeRepeatedTools } from './tool-calls.js';

export interface Counting {
  /** Without it, the spans keep the figures that they have. */
  price?: Pricer;
  /** For a call that other traces record too: all their records if this trace bears it, and null if another does. */
  elsewhere?: ReadonlyMap<SpanSummary, Figures[] | null>;
}

export interface Counted extends Pick<Calls, 'others'> {
  /** The spans whose usage must stay out of the totals, and why. */
  uncounted: Map<SpanSummary, UncountedReason>;
  /** The spans whose figures have just changed, with those that they had. */
  refigured: Map<SpanSummary, Figures>;
}

/** A call keeps its price while its facts stay, so that only `reprice` applies new rates to the past. */
function refigure(span: SpanSummary, facts: Facts, price: Pricer, refigured: Counted['refigured']): void {
  const own = figuresOf(ownFigures(span));
  if (areSameFacts(facts, span)) return;
  refigured.set(span, figuresOf(span));
  Object.assign(span, facts);
  span.price = price(span);
  span.own = areSameFacts(facts, own) ? null : own;
}

/** Gives the span that bears a call the facts of all its records, in place. `spans` is in start order. */
export function countSpans(spans: SpanSummary[], parents: Parents, { price, elsewhere }: Counting): Counted {
  const calls = findCalls(spans, parents);
  const { uncounted } = calls;
  const refigured: Counted['refigured'] = new Map();
  for (const span of spans) {
    const everywhere = elsewhere?.get(span);
    if (!price || (!span.own && !everywhere && !calls.others.has(span))) continue;
    const own = ownFigures(span);
    const isMerged = calls.others.has(span) && !uncounted.has(span);
    const facts = everywhere
      ? mergeFacts(own, everywhere, true)
      : isMerged
        ? mergeRecords(span, calls)
        : figuresOf(own);
    refigure(span, facts, price, refigured);
  }
  excludeRepeatedTools(spans, parents, uncounted);
  excludeSummaries(spans, parents, uncounted);
  // Last, because a summary repeats such a call just the same.
  if (elsewhere) for (const span of spans) if (elsewhere.get(span) === null) uncounted.set(span, 'twin');
  return { uncounted, others: calls.others, refigured };
}
