import { rollUp } from '../aggregate/snapshots.js';
import { floorTo, widen } from '../aggregate/usage-buckets.js';
import { usageDifferences } from '../aggregate/usage-changes.js';
import type { Settings } from '../config/settings.js';
import { HOUR_MS } from '../model/time.js';
import { hasCitus } from '../store/citus.js';
import { type Client, type Pool, transaction } from '../store/database.js';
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

export interface BackfillJob {
  pool: Pool;
  settings: Settings;
  /** Null for every organisation. */
  org: string | null;
  fromNs?: bigint;
  toNs?: bigint;
  signal: AbortSignal;
  progress(done: number, total: number): void;
}

async function recount(client: Client, scope: Scope, job: BackfillJob, onCitus: boolean): Promise<void> {
  const total = await beginRecount(client, scope, onCitus);
  let done = 0;
  for await (const batch of readContributions(client, scope)) {
    job.signal.throwIfAborted();
    const entries = usageDifferences(batch.map(({ org, trace }) => ({ org, before: null, after: trace })));
    await appendUsage(client, entries, 'recounted_usage');
    done += batch.length;
    job.progress(done, total);
  }
  await journalRecount(client, scope);
}

/**
 * Builds the usage snapshots of past hours again from the stored traces, and returns how many hours have usage.
 * Progress is counted in traces.
 */
export async function backfill(job: BackfillJob): Promise<{ hours: number }> {
  const { pool, org, signal } = job;
  const period = widen(job, HOUR_MS);
  const scope = { org, ...period };
  const beforeMs = Math.min(period.toMs, floorTo(Date.now(), HOUR_MS));
  const withLock = <Result>(work: (client: Client) => Promise<Result>) =>
    transaction(pool, { timeoutMs: 0 }, async (client) => {
      signal.throwIfAborted();
      await lock(client, 'usage');
      return work(client);
    });

  const onCitus = await hasCitus(pool);
  await transaction(pool, { timeoutMs: 0 }, (client) => recount(client, scope, job, onCitus));
  const hours = await withLock(async (client) => {
    await rebuildTotals(client, scope);
    await markReportedHours(client);
    return markHours(client, { ...scope, toMs: beforeMs });
  });
  // Hours that go stale from now on are left to the daemons, so that steady ingest cannot keep this running.
  const markedAtMs = performance.now();
  let more = true;
  while (more) more = await withLock((client) => rollUp(client, beforeMs, performance.now() - markedAtMs));
  return { hours };
}
