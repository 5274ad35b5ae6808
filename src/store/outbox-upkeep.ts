import type { Client } from './database.js';

export interface Backlog {
  destination: string;
  items: number;
  bytes: number;
  /** In nanoseconds. */
  oldest: bigint;
  /** Since any daemon last added to it or tried to send from it. */
  idleMs: number;
}

export async function readBacklogs(client: Client): Promise<Backlog[]> {
  const { rows } = await client.query<Backlog>(`
    SELECT destination, sum(items) AS items, sum(octet_length(request)) AS bytes, min(queued_at) AS oldest,
      (extract(epoch FROM now() - max(available_at)) * 1000)::float8 AS "idleMs"
    FROM outbox GROUP BY destination`);
  return rows;
}

/** Drops a destination's oldest rows, but none that is being sent, until `keepBytes` are left. Gives their items. */
export async function dropOldest(client: Client, destination: string, keepBytes: number): Promise<number> {
  const { rows } = await client.query<{ items: number }>(
    `WITH newest_dropped AS (
      SELECT max(id) AS id
      FROM (SELECT id, sum(octet_length(request)) OVER (ORDER BY id DESC) AS bytes FROM outbox WHERE destination = $1) AS r
      WHERE bytes > $2
    ), dropped AS (
      DELETE FROM outbox WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM outbox
        WHERE destination = $1 AND id <= (SELECT id FROM newest_dropped) AND NOT (leased AND available_at > now())
        FOR UPDATE SKIP LOCKED
      ))
      RETURNING items
    )
    SELECT coalesce(sum(items), 0) AS items FROM dropped`,
    [destination, keepBytes],
  );
  return rows[0]?.items ?? 0;
}

/** The same for every daemon of this database. */
export async function ledgerId(client: Client): Promise<string> {
  const { rows } = await client.query<{ id: string }>(
    'INSERT INTO ledger_identity DEFAULT VALUES ON CONFLICT (singleton) DO UPDATE SET singleton = true RETURNING id',
  );
  return String(rows[0]?.id);
}
