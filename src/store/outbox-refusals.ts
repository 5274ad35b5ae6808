// Rows that a backend refused whole. They stay in the outbox, and no sender takes them until they are queued again.
import type { Client } from './database.js';
import { IN_QUEUE, type Queue } from './outbox.js';

const ROWS_AT_ONCE = 10_000;

/** `digest` stands for the settings under which the rows were sent. */
export async function setAside(client: Client, queue: Queue, ids: number[], refusal: string, digest: string) {
  await client.query(
    `UPDATE outbox
    SET leased = false, available_at = now(), refusal = $4, refused_under = $5::text || array_remove(refused_under, $5)
    WHERE ${IN_QUEUE} AND id = ANY($3::bigint[])`,
    [queue.destination, queue.signal, ids, refusal, digest],
  );
}

/**
 * Queues again rows that were refused under other settings, and says whether there may be more. Settings that are
 * not new skip what they were ever refused for, or two daemons that differ would pass a row to and fro without end.
 */
export async function requeueChanged(client: Client, queue: Queue, digest: string, isNew: boolean): Promise<boolean> {
  const { rowCount } = await client.query(
    `UPDATE outbox SET refusal = NULL WHERE ${IN_QUEUE} AND id = ANY(ARRAY(
      SELECT id FROM outbox
      WHERE ${IN_QUEUE} AND refusal IS NOT NULL AND ${isNew ? '$3 <> refused_under[1]' : '$3 <> ALL(refused_under)'}
      LIMIT ${ROWS_AT_ONCE} FOR UPDATE SKIP LOCKED
    ))`,
    [queue.destination, queue.signal, digest],
  );
  return rowCount === ROWS_AT_ONCE;
}

/** Shows a daemon that lacks this exporter that its refused rows are no orphans. */
export async function touchRefused(client: Client, queue: Queue): Promise<void> {
  await client.query(
    `UPDATE outbox SET available_at = now() WHERE ${IN_QUEUE} AND id = (
      SELECT id FROM outbox WHERE ${IN_QUEUE} AND refusal IS NOT NULL ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED
    )`,
    [queue.destination, queue.signal],
  );
}

/** Queues again all that a destination refused, of one organisation or of all. Gives the number of items. */
export async function requeueRefused(client: Client, destination: string, org: string | null): Promise<number> {
  const { rows } = await client.query<{ items: number }>(
    `WITH queued AS (
      UPDATE outbox SET refusal = NULL
      WHERE destination = $1 AND refusal IS NOT NULL AND ($2::text IS NULL OR org = $2)
      RETURNING items
    )
    SELECT coalesce(sum(items), 0) AS items FROM queued`,
    [destination, org],
  );
  return rows[0]?.items ?? 0;
}
