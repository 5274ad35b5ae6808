import { type Pool, transaction } from './database.js';

/** Fails as a write would if the database is away, read-only or stalled on a lock, and changes nothing. */
export function probeWrite(pool: Pool, timeoutMs: number): Promise<void> {
  return transaction(pool, { timeoutMs }, async (client) => {
    await client.query(
      'LOCK TABLE trace_marks, traces, ONLY spans IN ROW EXCLUSIVE MODE; DELETE FROM traces WHERE false',
    );
  });
}

/** Fails unless the disk has room for about a megabyte. */
export function probeDisk(pool: Pool, timeoutMs: number): Promise<void> {
  return transaction(pool, { timeoutMs }, async (client) => {
    await client.query(`
      CREATE TEMPORARY TABLE disk_probe ON COMMIT DROP AS SELECT repeat('x', 1000) FROM generate_series(1, 1000)`);
  });
}
