import type { Standing, Totalled } from '../model/trace.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { type Recount, saveFigures, saveReasons } from '../store/spans/recounts.js';
import { type BranchChange, saveBranches } from '../store/spans/span-labels.js';
import { readSummaries } from '../store/spans/stored-spans.js';
import { type DueTrace, deleteEmptyTrace, findDueTraces } from '../store/traces/due-traces.js';
import type { TraceWrite } from '../store/traces/trace-columns.js';
import { keyOf, settleTraces } from '../store/traces/upsert-traces.js';
import { isInBranch, TRUNK } from '../totals/branches.js';
import { isTrace, summariseTrace, type TotalsRules } from '../totals/summarise-trace.js';
import { followTotals } from './follow-totals.js';
import type { RecentSpans } from './recent-spans.js';
import { type LoadedTrace, withTwins } from './twins.js';

const MAX_TRACES = 500;
const MAX_SPANS = 20_000;
const TIMEOUT_MS = 120_000;

/** As many of the traces as are worth holding in memory at once. */
function firstFew(due: DueTrace[]): DueTrace[] {
  let spans = 0;
  return due.filter((trace, index) => {
    spans += trace.spanCount;
    return index === 0 || spans <= MAX_SPANS;
  });
}

async function load(client: Client, traces: DueTrace[], recent?: RecentSpans): Promise<LoadedTrace[]> {
  const inMemory = traces.map((trace) => recent?.take(trace));
  const stored = await readSummaries(
    client,
    traces.filter((_, index) => !inMemory[index]),
  );
  return traces.map((trace, index) => ({
    trace,
    spans: inMemory[index] ?? stored.get(keyOf(trace.org, trace.id)) ?? [],
  }));
}

async function settle(
  client: Client,
  due: DueTrace[],
  { rootTimeoutMs, price }: TotalsRules,
  recent?: RecentSpans,
): Promise<Totalled[]> {
  const { traces, elsewhere } = await withTwins(client, await load(client, due, recent));
  const writes: TraceWrite[] = [];
  const reasons: Recount[] = [];
  const figures: Recount[] = [];
  const moved: BranchChange[] = [];
  const totalled: Totalled[] = [];
  for (const { trace: stored, spans } of traces) {
    const { org, id, traceDay, revision, before, receivedAtMs, declared } = stored;
    if (!isTrace(spans, declared)) {
      if (await deleteEmptyTrace(client, stored)) totalled.push({ org, id, before, after: null, spans });
      continue;
    }
    const clock = { nowMs: Date.now(), receivedAtMs, rootTimeoutMs };
    const { trace, uncounted, refigured, branches } = summariseTrace(spans, clock, declared, { price, elsewhere });
    const recounted = new Map<string, Standing>();
    writes.push({ org, id, traceDay, revision, receivedAtMs, summary: trace });
    totalled.push({ org, id, before, after: trace, spans, recounted });
    for (const span of spans) {
      const reason = uncounted.get(span) ?? null;
      if (reason !== span.uncounted || refigured.has(span)) {
        recounted.set(span.id, { price: (refigured.get(span) ?? span).price, uncounted: span.uncounted });
        span.uncounted = reason;
        (refigured.has(span) ? figures : reasons).push({ org, traceDay, traceId: id, id: span.id, span });
      }
      const branch = branches.get(span.id) ?? TRUNK;
      if (!isInBranch(span, branch)) moved.push({ org, traceDay, traceId: id, id: span.id, ...branch });
    }
  }
  // Traces before spans, as the writers lock them.
  await settleTraces(client, writes, Date.now());
  await saveReasons(client, reasons);
  await saveFigures(client, figures);
  await saveBranches(client, moved);
  await followTotals(client, totalled);
  return totalled;
}

/** Totals every trace that is due by then, in the caller's transaction, which holds the `totals` lock. */
export async function settleMarked(client: Client, dueByMs: number, rules: TotalsRules): Promise<Totalled[]> {
  const totalled = new Map<string, Totalled>();
  const findDue = () => findDueTraces(client, dueByMs, MAX_TRACES);
  for (let due = await findDue(); due.length > 0; due = await findDue()) {
    for (const trace of await settle(client, firstFew(due), rules)) {
      // A twin may have a trace totalled a second time.
      const first = totalled.get(keyOf(trace.org, trace.id)) ?? trace;
      const recounted = new Map([...(trace.recounted ?? []), ...(first.recounted ?? [])]);
      totalled.set(keyOf(trace.org, trace.id), { ...trace, before: first.before, recounted });
    }
  }
  return Array.from(totalled.values());
}

export interface Settled {
  totalled: Totalled[];
  /** Whether more traces are waiting. */
  more: boolean;
}

/**
 * Totals the traces that are due, from their stored spans.
 * One daemon does this at a time, so that older totals never overwrite newer ones.
 */
export function settleDueTraces(pool: Pool, rules: TotalsRules, recent?: RecentSpans): Promise<Settled> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const due = (await tryLock(client, 'totals')) ? await findDueTraces(client, Date.now(), MAX_TRACES) : [];
    const traces = firstFew(due);
    const totalled = traces.length > 0 ? await settle(client, traces, rules, recent) : [];
    return { totalled, more: due.length === MAX_TRACES || traces.length < due.length };
  });
}
