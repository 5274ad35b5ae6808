import { type Pool, transaction } from './database.js';

/** Fails as a write would if the database is away, read-only or stalled on a lock, and changes nothing. */
export function probeWrite(pool: Pool, timeoutMs: number): Promise<void> {
  return transaction(pool, { timeoutMs }, async (client) => {
    await client.query('LOCK TABLE traces, ONLY spans IN ROW EXCLUSIVE MODE; DELETE FROM traces WHERE false');
  });
}
