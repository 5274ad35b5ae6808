import type { Declaration, TraceDeclaration } from '../model/declaration.js';
import type { EncodedSpan } from '../model/encoded-span.js';
import { traceDay } from '../store/partitions.js';
import type { TraceWrite } from '../store/traces/trace-columns.js';
import { keyOf } from '../store/traces/upsert-traces.js';
import { FEW_SPANS } from '../totals/span-tree.js';
import { isTrace, summariseTrace, type TotalsRules } from '../totals/summarise-trace.js';

/** What one request brings to the ledger. */
export interface Entry {
  org: string;
  spans: EncodedSpan[];
  declarations?: TraceDeclaration[];
}

/** A trace as far as one commit knows it. Its totals are final if it is new, and ignored if it is known. */
export interface TraceInHand extends TraceWrite {
  spans: EncodedSpan[];
  hasTwins?: boolean;
}

interface Group {
  org: string;
  id: string;
  spans: EncodedSpan[];
  declared?: Declaration;
}

/** Of two copies the first stays, unless it is running and the second is finished. */
function withoutCopies(spans: EncodedSpan[]): EncodedSpan[] {
  if (spans.length <= FEW_SPANS && spans.every(isFirstOfItsId)) return spans;
  const byId = new Map<string, EncodedSpan>();
  for (const span of spans) {
    const copy = byId.get(span.id);
    if (!copy || (copy.status === 'running' && span.status !== 'running')) byId.set(span.id, span);
  }
  return Array.from(byId.values());
}

function isFirstOfItsId({ id }: EncodedSpan, index: number, spans: EncodedSpan[]): boolean {
  for (let earlier = 0; earlier < index; earlier++) if (spans[earlier]?.id === id) return false;
  return true;
}

/** Of two declarations, each part of the first stays. */
function groupByTrace(entries: Entry[]): Map<string, Group> {
  const groups = new Map<string, Group>();
  function groupOf(org: string, id: string): Group {
    let group = groups.get(keyOf(org, id));
    if (!group) {
      group = { org, id, spans: [] };
      groups.set(keyOf(org, id), group);
    }
    return group;
  }
  for (const { org, spans, declarations = [] } of entries) {
    let latest: Group | undefined;
    for (const span of spans) {
      if (latest?.id !== span.traceId) latest = groupOf(org, span.traceId);
      latest.spans.push(span);
    }
    for (const later of declarations) {
      const group = groupOf(org, later.traceId);
      const first = group.declared ?? {};
      group.declared = {
        externalId: first.externalId ?? later.externalId,
        parentTraceId: first.parentTraceId ?? later.parentTraceId,
        opened: first.opened ?? later.opened,
        finished: first.finished ?? later.finished,
      };
    }
  }
  return groups;
}

/** By `keyOf`. */
export function tracesInHand(
  entries: Entry[],
  nowMs: number,
  { rootTimeoutMs, price }: TotalsRules,
): Map<string, TraceInHand> {
  const traces = new Map<string, TraceInHand>();
  for (const [key, { org, id, declared, spans: given }] of groupByTrace(entries)) {
    const spans = withoutCopies(given);
    if (!isTrace(spans, declared)) continue;
    const { trace, uncounted, branches } = summariseTrace(
      spans,
      { nowMs, receivedAtMs: nowMs, rootTimeoutMs },
      declared,
      { price },
    );
    for (const span of spans) span.uncounted = uncounted.get(span) ?? null;
    if (branches.size > 0) for (const span of spans) Object.assign(span, branches.get(span.id));
    const day = traceDay(trace.startNs, nowMs);
    traces.set(key, { org, id, traceDay: day, revision: 0, receivedAtMs: nowMs, summary: trace, declared, spans });
  }
  return traces;
}
