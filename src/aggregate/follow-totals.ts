import type { Totalled } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { recordDelegations } from './delegations.js';
import { recordUsage } from './usage-changes.js';

/** Writes what follows from new totals, in the transaction that stores them. */
export async function followTotals(client: Client, traces: Totalled[]): Promise<void> {
  if (traces.length === 0) return;
  await recordUsage(client, traces);
  await recordDelegations(client, traces);
}
