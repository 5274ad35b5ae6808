import { recordUsage } from '../aggregate/usage-changes.js';
import type { TraceKey } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { saveTimings } from '../store/latency/trace-timings.js';
import { lockTotals } from '../store/locks.js';
import { readSummaries } from '../store/spans/read-summaries.js';
import { holdStored } from '../store/traces/stored-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { type Job, summariseHeld, traceBatches, write } from './job.js';

/** They keep their other figures, which today's way of counting may give otherwise. */
async function time(client: Client, traces: TraceKey[]): Promise<void> {
  await lockTotals(client);
  const held = await holdStored(client, traces);
  const summaries = await readSummaries(client, held);
  const changes = held.map((trace) => {
    const { org, id, before } = trace;
    const { timings } = summariseHeld(trace, summaries.get(keyOf(org, id)) ?? []);
    return { org, id, before, after: { ...before, timings } };
  });
  await saveTimings(client, changes);
  await recordUsage(client, changes);
}

/** Adds to latency the traces of the range that were stored before it was kept. */
export async function timeOldTraces(job: Job): Promise<void> {
  for await (const traces of traceBatches({ ...job, progress() {} }, 'untimed')) {
    await write(job, (client) => time(client, traces));
  }
}
