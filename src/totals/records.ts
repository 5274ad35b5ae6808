// The records of one call, as they are gathered.
import { ownFigures } from '../model/figures.js';
import { isUnique } from '../model/response-id.js';
import type { Facts, UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { mergeFacts } from './merge-facts.js';
import { hasUsage } from './same-call.js';

export interface Calls {
  uncounted: Map<SpanSummary, UncountedReason>;
  /** The other records of each counted call that has any, the nearest to the provider first. */
  others: Map<SpanSummary, SpanSummary[]>;
}

/** Bounds a call's records, and the search for them, where a sender gives every call the same response id. */
export const MOST_COMPARED = 32;

export const isMetered = (span: SpanSummary): boolean => hasUsage(ownFigures(span));

export const endsWrapping = ({ type }: SpanSummary): boolean => type === 'tool_call' || type === 'agent';

export const recordsOf = (call: SpanSummary, { others }: Calls): SpanSummary[] => [call, ...(others.get(call) ?? [])];

export function mergeRecords(call: SpanSummary, calls: Calls): Facts {
  const records = recordsOf(call, calls);
  const isOneResponse =
    call.responseId !== null && records.slice(1).some(({ responseId }) => responseId === call.responseId);
  return mergeFacts(ownFigures(call), records.map(ownFigures), isOneResponse);
}

export function join(found: Calls, call: SpanSummary, record: SpanSummary): void {
  const others = [...(found.others.get(call) ?? []), ...recordsOf(record, found)];
  found.others.set(call, others.slice(0, MOST_COMPARED)).delete(record);
}

export function repeat(found: Calls, call: SpanSummary, record: SpanSummary, reason: UncountedReason): void {
  found.uncounted.set(record, reason);
  join(found, call, record);
}

export type Above = (span: SpanSummary) => SpanSummary | undefined;

/** For each span above these calls, the one that it holds, or null where it holds several. */
export function soleCalls(calls: SpanSummary[], above: Above): Map<SpanSummary, SpanSummary | null> {
  const sole = new Map<SpanSummary, SpanSummary | null>();
  for (const call of calls)
    for (let outer = above(call); outer && sole.get(outer) !== null; outer = above(outer))
      sole.set(outer, sole.has(outer) ? null : call);
  return sole;
}

export const firstWord = (text: string) => /^[a-z]*/i.exec(text)?.[0];

/** LangChain makes an id up where the provider's reply has none. */
export const idOf = ({ responseId: id }: SpanSummary) => (id && isUnique(id) && !/^(lc_)?run-/.test(id) ? id : null);
