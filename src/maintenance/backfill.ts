import { rollUpNow } from '../aggregate/snapshots.js';
import { usageDifferences } from '../aggregate/usage-changes.js';
import { HOUR_MS } from '../model/time.js';
import { hasCitus } from '../store/citus.js';
import { type Client, transaction } from '../store/database.js';
import { lock } from '../store/locks.js';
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
import type { Job } from './job.js';
import { relabel } from './relabel.js';
import { timeOldTraces } from './time-traces.js';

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
  await timeOldTraces(job);
  const onCitus = await transaction(pool, { timeoutMs: 0 }, hasCitus);
  await transaction(pool, { timeoutMs: 0 }, (client) => recount(client, scope, job, onCitus));
  const hours = await transaction(pool, { timeoutMs: 0 }, async (client) => {
    await lock(client, 'usage');
    await rebuildTotals(client, scope);
    await markReportedHours(client);
    return markHours(client, { ...scope, toMs: beforeMs });
  });
  await rollUpNow(pool, beforeMs, signal);
  return { hours };
}
