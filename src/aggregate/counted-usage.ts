// Usage outlives a trace that retention or an erasure removes, so a trace that is sent again must not add to it again.
import { HOUR_MS, msToNs, nsToMs } from '../model/time.js';
import type { Contribution, Totalled, UsageShare } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { readErasedEnds } from '../store/traces/erased-traces.js';
import { readExpiredEnds } from '../store/traces/expired-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';

/** Retention keeps at least a day, so a trace that starts this near to now never expired, and costs no look-up. */
const NEAR_MS = 23 * HOUR_MS;

type Change = Pick<Totalled, 'org' | 'before' | 'countedToNs'> & { id?: string; after: Contribution | null };

const keysOf = (changes: Change[]) => changes.flatMap(({ org, id }) => (id ? [{ org, id }] : []));

/** Sets `countedToNs` on each trace that was removed before. */
export async function noteCounted(client: Client, changes: Change[]): Promise<void> {
  const fromNs = msToNs(Date.now() - NEAR_MS);
  const toNs = msToNs(Date.now() + NEAR_MS);
  const isFar = (trace: Contribution | null) => trace !== null && (trace.startNs < fromNs || trace.startNs > toNs);
  const far = changes.filter(({ before, after }) => isFar(before) || isFar(after));
  for (const ends of [await readExpiredEnds(client, keysOf(far)), await readErasedEnds(client, keysOf(changes))]) {
    if (ends.size === 0) continue;
    for (const change of changes) {
      const endNs = ends.get(keyOf(change.org, change.id ?? ''));
      if (endNs !== undefined && endNs > (change.countedToNs ?? -1n)) change.countedToNs = endNs;
    }
  }
}

export const isRepeat = (trace: Contribution, countedToNs: bigint | undefined): countedToNs is bigint =>
  countedToNs !== undefined && trace.startNs <= countedToNs;

/** Those of a trace's shares that usage did not hold before. */
export function newShares(trace: Contribution, countedToNs: bigint | undefined): UsageShare[] {
  if (!isRepeat(trace, countedToNs)) return trace.shares;
  return trace.shares.filter((share) => share.hour * HOUR_MS > nsToMs(countedToNs));
}
