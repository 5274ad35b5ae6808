import { nsToMs } from '../model/time.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { type DueTrace, findDueTraces, unmarkTraces } from '../store/due-traces.js';
import { tryLock } from '../store/locks.js';
import { type Recount, readSummaries, saveRecounts } from '../store/stored-spans.js';
import { keyOf, settleTraces, type TraceWrite } from '../store/upsert-traces.js';
import { summariseTrace } from './summarise-trace.js';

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

async function settle(client: Client, traces: DueTrace[], rootTimeoutMs: number): Promise<void> {
  const spansByTrace = await readSummaries(client, traces);
  const writes: TraceWrite[] = [];
  const recounts: Recount[] = [];
  const empty: DueTrace[] = [];
  for (const due of traces) {
    const spans = spansByTrace.get(keyOf(due.org, due.id)) ?? [];
    if (spans.length === 0) {
      empty.push(due);
      continue;
    }
    const receivedAtMs = nsToMs(due.receivedAtNs);
    const { trace, uncounted } = summariseTrace(spans, { nowMs: Date.now(), receivedAtMs, rootTimeoutMs });
    writes.push({ ...due, receivedAtMs, summary: trace });
    for (const span of spans) {
      const reason = uncounted.get(span) ?? null;
      if (reason === span.uncounted) continue;
      recounts.push({ org: due.org, traceDay: due.traceDay, traceId: due.id, id: span.id, reason });
    }
  }
  // Traces before spans, as the writers lock them.
  await settleTraces(client, writes, Date.now());
  await saveRecounts(client, recounts);
  await unmarkTraces(client, empty);
}

/**
 * Totals the traces that are due, from their stored spans, and says whether more are waiting.
 * One daemon does this at a time, so that older totals never overwrite newer ones.
 */
export function settleDueTraces(pool: Pool, rootTimeoutMs: number): Promise<boolean> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    if (!(await tryLock(client, 'totals'))) return false;
    const due = await findDueTraces(client, Date.now(), MAX_TRACES);
    const traces = firstFew(due);
    if (traces.length > 0) await settle(client, traces, rootTimeoutMs);
    return due.length === MAX_TRACES || traces.length < due.length;
  });
}
