import { recordUsage } from '../aggregate/usage-changes.js';
import { batchesOf } from '../model/batches.js';
import type { TraceKey } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { nextUntimed, saveTimings } from '../store/latency/trace-timings.js';
import { lockTotals } from '../store/locks.js';
import { holdStored } from '../store/scrub/rewrite-traces.js';
import { readSummaries } from '../store/spans/read-summaries.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { summariseTrace } from '../totals/summarise-trace.js';
import { type Job, read, SPANS_PER_BATCH, TRACES_PER_BATCH, write } from './job.js';

/** They keep their other figures, which today's way of counting may give otherwise. */
async function time(client: Client, traces: TraceKey[]): Promise<void> {
  await lockTotals(client);
  const held = await holdStored(client, traces);
  const summaries = await readSummaries(client, held);
  const changes = held.map(({ org, id, before, declared }) => {
    const rootTimeoutMs = before.status === 'running' ? Infinity : -Infinity;
    const clock = { nowMs: Date.now(), receivedAtMs: Date.now(), rootTimeoutMs };
    const { timings } = summariseTrace(summaries.get(keyOf(org, id)) ?? [], clock, declared).trace;
    return { org, id, before, after: { ...before, timings } };
  });
  await saveTimings(client, changes);
  await recordUsage(client, changes);
}

/** Adds to latency the traces of the range that were stored before it was kept. */
export async function timeOldTraces(job: Job): Promise<void> {
  const next = (after?: TraceKey) => read(job, (client) => nextUntimed(client, job, after, TRACES_PER_BATCH));
  for (let page = await next(); page.length > 0; page = await next(page.at(-1))) {
    for (const traces of batchesOf(page, TRACES_PER_BATCH, SPANS_PER_BATCH, (trace) => trace.spanCount)) {
      await write(job, (client) => time(client, traces));
    }
  }
}
