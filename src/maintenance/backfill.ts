import { rollUpNow } from '../aggregate/snapshots.js';
import { recordUsage, usageDifferences } from '../aggregate/usage-changes.js';
import { HOUR_MS } from '../model/time.js';
import { hasCitus } from '../store/citus.js';
import type { Client } from '../store/database.js';
import { saveTimings } from '../store/latency/trace-timings.js';
import { lock, lockTotals } from '../store/locks.js';
import { holdStored, type StoredTrace } from '../store/traces/stored-traces.js';
import { markReportedHours } from '../store/usage/snapshots.js';
import { appendUsage } from '../store/usage/usage-journal.js';
import {
  beginRecount,
  journalRecount,
  markHours,
  readContributions,
  rebuildTotals,
  type Scope,
} from '../store/usage/usage-recount.js';
import { floorTo, widen } from '../totals/usage-buckets.js';
import { type Job, read, summariseHeld, traceBatches, write, writeWhole } from './job.js';
import { relabel } from './relabel.js';

/** For traces from before latency was kept. They keep their other figures, which today's counting may give otherwise. */
async function addTimings(client: Client, traces: StoredTrace[]): Promise<void> {
  await lockTotals(client);
  const held = await summariseHeld(client, await holdStored(client, traces));
  const changes = held.map(({ org, id, before, after: { timings } }) => ({
    org,
    id,
    before,
    after: { ...before, timings },
  }));
  await saveTimings(client, changes);
  await recordUsage(client, changes);
}

async function recount(client: Client, scope: Scope, job: Job, onCitus: boolean): Promise<void> {
  const total = await beginRecount(client, scope, onCitus);
  let done = 0;
  for await (const batch of readContributions(client, scope)) {
    job.signal.throwIfAborted();
    const entries = usageDifferences(batch.map(({ trace, ...rest }) => ({ ...rest, before: null, after: trace })));
    await appendUsage(client, entries, 'recounted_usage');
    done += batch.length;
    job.progress(done, Math.max(done, total));
  }
  await journalRecount(client, scope);
}

/**
 * Gives stored traces today's labels, works their usage out again, and rebuilds the snapshots of past hours. Returns how
 * many hours have usage. Progress is counted in traces, once for the labels and once for the rest.
 */
export async function backfill(job: Job): Promise<{ hours: number }> {
  const { pool, org, signal } = job;
  const period = widen(job, HOUR_MS);
  const scope = { org, ...period };
  const beforeMs = Math.min(period.toMs, floorTo(Date.now(), HOUR_MS));
  await relabel(job, job.stages.labeller.readAgain, { addsLabels: Object.keys(job.settings.labels).length > 0 });
  for await (const traces of traceBatches({ ...job, progress() {} }, 'untimed')) {
    await write(job, (client) => addTimings(client, traces));
  }
  const onCitus = await read(job, hasCitus);
  await writeWhole(job, (client) => recount(client, scope, job, onCitus));
  const hours = await writeWhole(job, async (client) => {
    await lock(client, 'usage');
    await rebuildTotals(client, scope);
    await markReportedHours(client);
    return markHours(client, { ...scope, toMs: beforeMs });
  });
  await rollUpNow(pool, beforeMs, signal);
  return { hours };
}
