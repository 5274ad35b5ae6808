import type { Declaration, TraceDeclaration } from '../model/declaration.js';
import type { EncodedSpan } from '../model/encoded-span.js';
import type { TraceKey, TraceSummary } from '../model/trace.js';
import { traceDay } from '../store/partitions.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { countSpans } from '../totals/counting.js';
import { FEW_SPANS, findParents, inStartOrder } from '../totals/span-tree.js';
import { isTrace, summariseTrace, type TotalsRules } from '../totals/summarise-trace.js';

/** What one request brings to the ledger. */
export interface Entry {
  org: string;
  spans: EncodedSpan[];
  declarations?: TraceDeclaration[];
}

interface Group extends TraceKey {
  spans: EncodedSpan[];
  declared?: Declaration;
}

/** A trace as far as one commit knows it. */
export interface TraceInHand extends Group {
  /** Where it goes if it is new. */
  traceDay: string;
  /** Its totals if it is new. Undefined for one that is left to wait for its root. */
  summary: TraceSummary | undefined;
}

/** A commit with more open traces than this leaves them to wait. A few cost little to total, and then show at once. */
const FEW_OPEN_TRACES = 10;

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

const isOpen = ({ spans, declared }: Group) =>
  !declared && spans.length > 0 && !spans.some((span) => span.parentId === null && span.status !== 'running');

/** By `keyOf`. It sets how the spans count: for a part of a trace a guess, which spares most rows a correction. */
export function tracesInHand(entries: Entry[], rules: TotalsRules, mayWait: boolean): Map<string, TraceInHand> {
  const nowMs = Date.now();
  const clock = { nowMs, receivedAtMs: nowMs, rootTimeoutMs: rules.rootTimeoutMs };
  const counting = { price: rules.price };
  const groups = groupByTrace(entries);
  const areManyOpen = mayWait && Array.from(groups.values()).filter(isOpen).length > FEW_OPEN_TRACES;
  const traces = new Map<string, TraceInHand>();
  for (const [key, group] of groups) {
    const { org, id, declared } = group;
    const spans = withoutCopies(group.spans);
    if (!isTrace(spans, declared)) continue;
    const summarised = areManyOpen && isOpen(group) ? undefined : summariseTrace(spans, clock, declared, counting);
    const { uncounted } = summarised ?? countSpans(inStartOrder(spans), findParents(spans), counting);
    for (const span of spans) span.uncounted = uncounted.get(span) ?? null;
    if (summarised?.branches.size) for (const span of spans) Object.assign(span, summarised.branches.get(span.id));
    const summary = summarised?.trace;
    const day = traceDay(summary?.startNs ?? spans[0]?.startNs ?? 0n, nowMs);
    traces.set(key, { org, id, spans, declared, traceDay: day, summary });
  }
  return traces;
}
