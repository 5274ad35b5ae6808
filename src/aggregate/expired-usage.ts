import { HOUR_MS, msToNs } from '../model/time.js';
import type { Contribution } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { readExpiredEnds } from '../store/traces/expired-traces.js';
import { keyOf } from '../store/traces/upsert-traces.js';
import type { UsageChange } from './usage-changes.js';

/** Retention keeps at least a day, so a trace that starts this near to now was never removed, and costs no look-up. */
const NEAR_MS = 23 * HOUR_MS;

/** Notes on each trace that retention has removed before, and that was sent again, how much of it usage holds. */
export async function noteExpired(client: Client, changes: UsageChange[]): Promise<UsageChange[]> {
  const fromNs = msToNs(Date.now() - NEAR_MS);
  const toNs = msToNs(Date.now() + NEAR_MS);
  const isFar = (trace: Contribution | null) => trace !== null && (trace.startNs < fromNs || trace.startNs > toNs);
  const ends = await readExpiredEnds(
    client,
    changes.flatMap(({ org, id, before, after }) => (id && (isFar(before) || isFar(after)) ? [{ org, id }] : [])),
  );
  if (ends.size === 0) return changes;
  return changes.map((change) => ({ ...change, countedToNs: ends.get(keyOf(change.org, change.id ?? '')) }));
}
