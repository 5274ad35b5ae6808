import type { Standing, Totalled } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { type Recount, saveFigures, saveReasons } from '../store/spans/recounts.js';
import { type BranchChange, saveBranches } from '../store/spans/span-labels.js';
import { deleteEmptyTraces } from '../store/traces/due-traces.js';
import { settleMarks } from '../store/traces/marks.js';
import { saveTraces } from '../store/traces/save-traces.js';
import type { TraceWrite } from '../store/traces/trace-columns.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { isInBranch, TRUNK } from '../totals/branches.js';
import type { Count } from './count-traces.js';
import { followTotals } from './follow-totals.js';

/** A large trace is recounted when it has been quiet for longer than an SDK's flush, and for longer the more that costs. */
const QUIET = { ms: 10_000, msPerSpan: 0.2 };

function nextLookMs({ summarised, isAddition, hasMore }: Count): number | null {
  if (hasMore) return Date.now();
  if (!summarised) return null;
  const { settlesAtMs, totals } = summarised.trace;
  if (!isAddition) return settlesAtMs;
  return Math.min(settlesAtMs ?? Infinity, Date.now() + QUIET.ms + Math.ceil(totals.spanCount * QUIET.msPerSpan));
}

/** Stores traces' totals, how their spans count, and all that follows. The caller holds the `totals` lock. */
export async function saveTotals(client: Client, counts: Count[]): Promise<Totalled[]> {
  // Marks before traces and spans, as the writers lock them.
  const { settled, declared } = await settleMarks(
    client,
    counts.map((count) => {
      const { org, id, traceDay, revision } = count.trace;
      return { org, id, traceDay, revision, settleAtMs: nextLookMs(count) };
    }),
  );
  const writes: TraceWrite[] = [];
  const reasons: Recount[] = [];
  const figures: Recount[] = [];
  const moved: BranchChange[] = [];
  const totalled: Totalled[] = [];
  for (const { trace, spans, summarised, isAddition } of counts) {
    const { org, id, traceDay, revision, before, receivedAtMs } = trace;
    if (!summarised) {
      if (before && settled.has(keyOf(org, id))) totalled.push({ org, id, traceDay, before, after: null, spans });
      continue;
    }
    const { trace: after, uncounted, refigured, branches } = summarised;
    const recounted = new Map<string, Standing>();
    writes.push({ org, id, traceDay, revision, receivedAtMs, after, declared: declared.get(keyOf(org, id)) });
    totalled.push({ org, id, traceDay, before, after, spans, recounted, isAddition });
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
  await deleteEmptyTraces(
    client,
    totalled.filter(({ after }) => !after),
  );
  await saveTraces(
    client,
    writes,
    totalled.filter(({ before, after }) => before && after),
  );
  await saveReasons(client, reasons);
  await saveFigures(client, figures);
  await saveBranches(client, moved);
  await followTotals(client, totalled);
  return totalled;
}
