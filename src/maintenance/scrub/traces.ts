import { isDeepStrictEqual } from 'node:util';
import { recordDelegations } from '../../aggregate/delegations.js';
import { recordUsage } from '../../aggregate/usage-changes.js';
import { groupBy } from '../../model/group-by.js';
import { protectDeclaration } from '../../redact/declarations.js';
import type { Client } from '../../store/database.js';
import { maskAlerts } from '../../store/erasure/erase-names.js';
import { saveTimings } from '../../store/latency/trace-timings.js';
import { lockTotals } from '../../store/locks.js';
import { readSpans, saveSpanTexts, saveTraceTexts, textsOf } from '../../store/scrub/rewrite-traces.js';
import { holdStored, type StoredTrace } from '../../store/traces/stored-traces.js';
import { keyOf } from '../../store/traces/trace-keys.js';
import { isTrace } from '../../totals/summarise-trace.js';
import { type Job, read, summariseHeld, traceBatches, write } from '../job.js';
import { scrubSpan } from './rules.js';

/** Scrubs the declarations in place. Tells which traces differ from what is stored, by `keyOf`. */
async function scrubTexts(client: Client, { stages }: Job, traces: StoredTrace[], saves: boolean) {
  const found = { keys: new Set<string>(), examined: 0, changed: 0 };
  for (const { org, id, declared } of traces) {
    if (!declared) continue;
    const before = structuredClone(declared);
    protectDeclaration(declared, stages.redactor, stages.capture);
    if (!isDeepStrictEqual(before, declared)) found.keys.add(keyOf(org, id));
  }
  for await (const { org, traceDay, spans } of readSpans(client, traces)) {
    const changed = spans.filter((span) => {
      const before = textsOf(span);
      scrubSpan(span, stages);
      return !isDeepStrictEqual(before, textsOf(span));
    });
    found.examined += spans.length;
    found.changed += changed.length;
    for (const { traceId } of changed) found.keys.add(keyOf(org, traceId));
    if (saves) await saveSpanTexts(client, org, traceDay, changed);
  }
  return found;
}

/** A trace takes its new text from its spans, and keeps its figures: today's way of counting may give others. */
async function rewrite(client: Client, job: Job, wanted: StoredTrace[]): Promise<void> {
  await lockTotals(client);
  const held = await holdStored(client, wanted);
  await scrubTexts(client, job, held, true);
  const traces = (await summariseHeld(client, held)).filter(({ spans, declared }) => isTrace(spans, declared));
  await saveTraceTexts(client, traces);
  await saveTimings(client, traces);
  await recordUsage(
    client,
    traces.map(({ org, id, before, after: { serviceName, agentId, userId, channel, timings } }) => ({
      org,
      id,
      before,
      after: { ...before, serviceName, agentId, userId, channel, timings },
    })),
  );
  await recordDelegations(client, traces);
  const renamed = traces.filter(({ before, after }) => before.userId !== after.userId);
  for (const [org, own] of groupBy(renamed, (trace) => trace.org)) {
    const userIds = own.map(({ before }) => before.userId ?? '');
    await maskAlerts(client, org, userIds);
  }
}

/** Only traces that change are locked, so it is cheap to repeat. */
export async function scrubTraces(job: Job) {
  const counts = { examined_spans: 0, spans: 0, traces: 0 };
  const days = new Set<string>();
  for await (const traces of traceBatches(job, 'overlapping')) {
    for (const { traceDay } of traces) days.add(traceDay);
    const { keys, examined, changed } = await read(job, (client) => scrubTexts(client, job, traces, false));
    counts.examined_spans += examined;
    counts.spans += changed;
    counts.traces += keys.size;
    const stale = traces.filter(({ org, id }) => keys.has(keyOf(org, id)));
    if (stale.length > 0 && !job.dryRun) await write(job, (client) => rewrite(client, job, stale));
  }
  return { counts, days };
}
