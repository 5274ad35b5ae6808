import type { Client } from './database.js';

/** Keeps these locks apart from those of other programs in the same database. */
const NAMESPACE = 0x53504c47;

/** Work that one daemon does at a time. The numbers are shared by daemons of different versions: never reuse one. */
export const LOCKS = {
  migrations: 1,
  partitions: 2,
  totals: 3,
  usage: 4,
  runs: 5,
  alerts: 6,
  outbox: 7,
  retention: 8,
  audit: 9,
  recount: 10,
} as const;

/** Waits for the lock, and holds it to the end of the transaction. */
export async function lock(client: Client, name: keyof typeof LOCKS): Promise<void> {
  await client.query('SELECT pg_advisory_xact_lock($1, $2)', [NAMESPACE, LOCKS[name]]);
}

/** Keeps both the aggregator and a large trace's recount from every trace. */
export async function lockTotals(client: Client): Promise<void> {
  await lock(client, 'recount');
  await lock(client, 'totals');
}

export async function tryLock(client: Client, name: keyof typeof LOCKS): Promise<boolean> {
  const sql = 'SELECT pg_try_advisory_xact_lock($1, $2) AS locked';
  const { rows } = await client.query<{ locked: boolean }>(sql, [NAMESPACE, LOCKS[name]]);
  return rows[0]?.locked === true;
}
