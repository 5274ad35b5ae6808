// Changes the labels of stored spans. Their traces, what inherits from them, and usage follow.

import type { Span } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { readSpans } from '../store/scrub/rewrite-traces.js';
import { readSummaries } from '../store/spans/read-summaries.js';
import { type LabelChange, pickAttributed, saveLabels } from '../store/spans/span-labels.js';
import type { StoredTrace } from '../store/traces/stored-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { isInBranch, TRUNK } from '../totals/branches.js';
import { isTrace, summariseTrace } from '../totals/summarise-trace.js';
import { type Job, lockTraces, read, totalLocked, traceBatches, write } from './job.js';

/** In place. */
type Relabeller = (span: Span) => void;

async function findChanges(client: Client, traces: StoredTrace[], change: Relabeller): Promise<LabelChange[]> {
  const changes: LabelChange[] = [];
  for await (const { org, traceDay, spans } of readSpans(client, traces)) {
    for (const span of spans) {
      const before = { ...span };
      change(span);
      const { traceId, id, labels, resourceLabels, agentOfResource } = span;
      if (
        labels !== before.labels ||
        resourceLabels !== before.resourceLabels ||
        agentOfResource !== before.agentOfResource
      ) {
        changes.push({ org, traceDay, traceId, id, labels, resourceLabels, agentOfResource });
      }
    }
  }
  return changes;
}

/** As where a release that knew no sub-agents stored them, or an agent's name has been redacted since. */
function inheritOtherwise(spans: SpanSummary[], { declared }: StoredTrace): boolean {
  if (!isTrace(spans, declared)) return false;
  const { branches } = summariseTrace(spans, { nowMs: 0, receivedAtMs: 0, rootTimeoutMs: 0 }, declared);
  return spans.some((span) => !isInBranch(span, branches.get(span.id) ?? TRUNK));
}

async function findStale(client: Client, traces: StoredTrace[], change: Relabeller): Promise<StoredTrace[]> {
  const changed = new Set((await findChanges(client, traces, change)).map(({ org, traceId }) => keyOf(org, traceId)));
  const summaries = await readSummaries(client, traces);
  return traces.filter((trace) => {
    const key = keyOf(trace.org, trace.id);
    return changed.has(key) || inheritOtherwise(summaries.get(key) ?? [], trace);
  });
}

/**
 * Only traces that change are locked, so it is cheap to repeat. Returns how many did.
 * Unless `addsLabels`, it reads only those that have labels or several agents.
 */
export async function relabel(job: Job, change: Relabeller, { addsLabels }: { addsLabels: boolean }): Promise<number> {
  let count = 0;
  for await (const batch of traceBatches(job, 'overlapping')) {
    const traces = addsLabels ? batch : await read(job, (client) => pickAttributed(client, batch));
    if (traces.length === 0) continue;
    const stale = await read(job, (client) => findStale(client, traces, change));
    count += stale.length;
    if (stale.length === 0 || job.dryRun) continue;
    const totalled = await write(job, async (client) => {
      await lockTraces(client, stale);
      // Read again under the locks, in case a span was replaced in the meantime.
      await saveLabels(client, await findChanges(client, stale, change));
      return totalLocked(client, job);
    });
    job.onTotalled?.(totalled);
  }
  return count;
}
