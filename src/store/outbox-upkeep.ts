import type { Client } from './database.js';

export interface Backlog {
  destination: string;
  items: number;
  bytes: number;
  /** In nanoseconds. */
  oldest: bigint | null;
  /** What the backend refused, which the three above leave out. */
  keptItems: number;
  keptBytes: number;
  /** The reason of the newest row that is kept. */
  refusal: string | null;
  /** Since any daemon last added to it or tried to send from it. */
  idleMs: number;
}

export async function readBacklogs(client: Client): Promise<Backlog[]> {
  const { rows } = await client.query<Backlog>(`
    SELECT sums.*,
      (SELECT refusal FROM outbox WHERE destination = sums.destination AND id = sums.newest_kept) AS refusal
    FROM (
      SELECT destination,
        coalesce(sum(items) FILTER (WHERE refusal IS NULL), 0) AS items,
        coalesce(sum(octet_length(request)) FILTER (WHERE refusal IS NULL), 0) AS bytes,
        min(queued_at) FILTER (WHERE refusal IS NULL) AS oldest,
        coalesce(sum(items) FILTER (WHERE refusal IS NOT NULL), 0) AS "keptItems",
        coalesce(sum(octet_length(request)) FILTER (WHERE refusal IS NOT NULL), 0) AS "keptBytes",
        max(id) FILTER (WHERE refusal IS NOT NULL) AS newest_kept,
        (extract(epoch FROM now() - max(available_at)) * 1000)::float8 AS "idleMs"
      FROM outbox GROUP BY destination
    ) AS sums`);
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
