import type { Totalled } from '../model/trace.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { type BranchChange, saveBranches } from '../store/spans/span-labels.js';
import { type Recount, readSummaries, saveRecounts } from '../store/spans/stored-spans.js';
import { type DueTrace, deleteEmptyTrace, findDueTraces } from '../store/traces/due-traces.js';
import type { TraceWrite } from '../store/traces/trace-columns.js';
import { keyOf, settleTraces } from '../store/traces/upsert-traces.js';
import { isInBranch, TRUNK } from '../totals/branches.js';
import { isTrace, summariseTrace } from '../totals/summarise-trace.js';
import { followTotals } from './follow-totals.js';
import type { RecentSpans } from './recent-spans.js';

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

async function settle(
  client: Client,
  traces: DueTrace[],
  rootTimeoutMs: number,
  recent?: RecentSpans,
): Promise<Totalled[]> {
  const inMemory = traces.map((trace) => recent?.take(trace));
  const stored = await readSummaries(
    client,
    traces.filter((_, index) => !inMemory[index]),
  );
  const writes: TraceWrite[] = [];
  const recounts: Recount[] = [];
  const moved: BranchChange[] = [];
  const totalled: Totalled[] = [];
  for (const [index, due] of traces.entries()) {
    const { org, id, traceDay, before, receivedAtMs, declared } = due;
    const spans = inMemory[index] ?? stored.get(keyOf(org, id)) ?? [];
    if (!isTrace(spans, declared)) {
      if (await deleteEmptyTrace(client, due)) totalled.push({ org, id, before, after: null, spans });
      continue;
    }
    const { trace, uncounted, branches } = summariseTrace(
      spans,
      { nowMs: Date.now(), receivedAtMs, rootTimeoutMs },
      declared,
    );
    writes.push({ org, id, traceDay, revision: due.revision, receivedAtMs, summary: trace });
    totalled.push({ org, id, before, after: trace, spans });
    for (const span of spans) {
      const reason = uncounted.get(span) ?? null;
      if (reason !== span.uncounted) recounts.push({ org, traceDay, traceId: id, id: span.id, reason });
      const branch = branches.get(span.id) ?? TRUNK;
      if (!isInBranch(span, branch)) moved.push({ org, traceDay, traceId: id, id: span.id, ...branch });
    }
  }
  // Traces before spans, as the writers lock them.
  await settleTraces(client, writes, Date.now());
  await saveRecounts(client, recounts);
  await saveBranches(client, moved);
  await followTotals(client, totalled);
  return totalled;
}

/** Totals every trace that is due by then, in the caller's transaction, which holds the `totals` lock. */
export async function settleMarked(client: Client, dueByMs: number, rootTimeoutMs: number): Promise<Totalled[]> {
  const totalled: Totalled[] = [];
  for (let due = await findDueTraces(client, dueByMs, MAX_TRACES); due.length > 0; ) {
    const few = firstFew(due);
    totalled.push(...(await settle(client, few, rootTimeoutMs)));
    due = due.slice(few.length);
  }
  return totalled;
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
export function settleDueTraces(pool: Pool, rootTimeoutMs: number, recent?: RecentSpans): Promise<Settled> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const due = (await tryLock(client, 'totals')) ? await findDueTraces(client, Date.now(), MAX_TRACES) : [];
    const traces = firstFew(due);
    const totalled = traces.length > 0 ? await settle(client, traces, rootTimeoutMs, recent) : [];
    return { totalled, more: due.length === MAX_TRACES || traces.length < due.length };
  });
}
