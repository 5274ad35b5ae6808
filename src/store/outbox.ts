import { randomUUID } from 'node:crypto';
import { type CopyTarget, copyRows } from './copy.js';
import type { Client } from './database.js';

/** What one destination has waiting of one signal. */
export interface Queue {
  destination: string;
  signal: 'traces' | 'logs' | 'metrics';
}

export interface NewRow extends Queue {
  org: string;
  items: number;
  request: Buffer;
}

export interface WaitingRow {
  id: number;
  stamp: string;
  items: number;
  bytes: number;
  ageMs: number;
  /** Whether it was set aside once, and has been queued again. */
  wasRefused: boolean;
}

export interface ClaimedRow extends WaitingRow {
  request: Buffer;
}

/** What is left of a row that was partly delivered. */
export type Remainder = Pick<NewRow, 'items' | 'request'>;

export const IN_QUEUE = 'destination = $1 AND signal = $2';
const THESE_ROWS = `${IN_QUEUE} AND id = ANY($3::bigint[])`;
const FREE = 'refusal IS NULL AND available_at <= now()';
const AFTER_DELAY = `now() + $4 * interval '1 millisecond'`;

type StampedRow = NewRow & { stamp: string };

const OUTBOX: CopyTarget<StampedRow> = {
  table: 'outbox',
  columns: ['destination', 'signal', 'org', 'items', 'request', 'stamp'],
  writeRow(out, row) {
    out.text(row.destination);
    out.text(row.signal);
    out.text(row.org);
    out.integer(row.items);
    out.bytea(row.request);
    out.hex(row.stamp);
  },
};

export async function addRows(client: Client, rows: NewRow[]): Promise<StampedRow[]> {
  const stamped = rows.map((row) => ({ ...row, stamp: randomUUID().replaceAll('-', '') }));
  if (rows.length > 0) await copyRows(client, OUTBOX, stamped);
  return stamped;
}

/** The oldest or newest rows that are free to send, up to the first that takes them past `items`. */
export async function waitingRows(
  client: Client,
  queue: Queue,
  items: number,
  end: 'oldest' | 'newest',
): Promise<WaitingRow[]> {
  const order = end === 'oldest' ? 'id' : 'id DESC';
  const { rows } = await client.query<WaitingRow>(
    `SELECT id, stamp, items, bytes, "wasRefused",
      (extract(epoch FROM clock_timestamp() - queued_at) * 1000)::float8 AS "ageMs"
    FROM (
      SELECT id, stamp, items, octet_length(request) AS bytes, queued_at, refused_under <> '{}' AS "wasRefused",
        sum(items) OVER (ORDER BY ${order}) - items AS before
      FROM outbox WHERE ${IN_QUEUE} AND ${FREE}
      ORDER BY ${order} LIMIT $3
    ) AS head
    WHERE before <= $3 ORDER BY ${order}`,
    [queue.destination, queue.signal, items],
  );
  return rows;
}

/**
 * Leases those of the rows that no other sender has taken meanwhile, and gives their requests by id.
 * Those that are `inHand` are not read.
 */
export async function claimRows(
  client: Client,
  queue: Queue,
  ids: number[],
  leaseMs: number,
  inHand: Map<number, Buffer>,
) {
  const { rows } = await client.query<{ id: number; request: string }>(
    `UPDATE outbox SET leased = true, available_at = ${AFTER_DELAY}
    WHERE ${IN_QUEUE} AND id = ANY(ARRAY(
      SELECT id FROM outbox WHERE ${THESE_ROWS} AND ${FREE} FOR UPDATE SKIP LOCKED
    ))
    RETURNING id, CASE WHEN id = ANY($5::bigint[]) THEN '' ELSE request END AS request`,
    [queue.destination, queue.signal, ids, leaseMs, Array.from(inHand.keys())],
  );
  return new Map(rows.map(({ id, request }) => [id, inHand.get(id) ?? Buffer.from(request, 'hex')]));
}

export async function renewLeases(client: Client, queue: Queue, ids: number[], leaseMs: number): Promise<void> {
  const sql = `UPDATE outbox SET available_at = ${AFTER_DELAY} WHERE ${THESE_ROWS} AND leased`;
  await client.query(sql, [queue.destination, queue.signal, ids, leaseMs]);
}

export async function postponeRows(client: Client, queue: Queue, ids: number[], delayMs: number): Promise<void> {
  const sql = `UPDATE outbox SET leased = false, available_at = ${AFTER_DELAY} WHERE ${THESE_ROWS}`;
  await client.query(sql, [queue.destination, queue.signal, ids, delayMs]);
}

export async function removeRows(client: Client, queue: Queue, ids: number[]): Promise<void> {
  await client.query(`DELETE FROM outbox WHERE ${THESE_ROWS}`, [queue.destination, queue.signal, ids]);
}

/** A row that has been rewritten since it was claimed stays as it is. */
export async function shrinkRow(client: Client, queue: Queue, { id, stamp }: ClaimedRow, rest: Remainder) {
  const sql = `UPDATE outbox SET items = $4, request = $5, stamp = gen_random_uuid() WHERE ${THESE_ROWS} AND stamp = $6`;
  await client.query(sql, [queue.destination, queue.signal, [id], rest.items, rest.request, stamp]);
}
