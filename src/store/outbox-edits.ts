// Changes to what waits in the outbox, for erasure, scrubbing and retention.
import type { TraceKey } from '../model/trace.js';
import type { Client } from './database.js';
import type { Queue } from './outbox.js';
import { columnsOf } from './row-arrays.js';
import { keyOf } from './traces/trace-keys.js';

export interface QueuedRow extends Queue {
  id: number;
  org: string;
  stamp: string;
  bytes: number;
  queuedNs: bigint;
}

const COLUMNS = 'destination, signal, id, org, stamp, octet_length(request) AS bytes, queued_at AS "queuedNs"';
const THESE_ROWS = '(destination, signal, id) IN (SELECT * FROM unnest($1::text[], $2::text[], $3::bigint[]))';
const keysOf = (rows: QueuedRow[]) => columnsOf(rows, 'destination', 'signal', 'id');

/** Of one organisation, or with null of all. */
export async function listQueuedRows(client: Client, org: string | null): Promise<QueuedRow[]> {
  const sql = `SELECT ${COLUMNS} FROM outbox WHERE $1::text IS NULL OR org = $1 ORDER BY destination, signal, id`;
  return (await client.query<QueuedRow>(sql, [org])).rows;
}

/** Those of the rows that are still there, locked so that no sender takes them. */
export async function openRows(client: Client, wanted: QueuedRow[]): Promise<(QueuedRow & { request: Buffer })[]> {
  const { rows } = await client.query<QueuedRow & { request: string }>(
    `SELECT ${COLUMNS}, request FROM outbox WHERE ${THESE_ROWS}
     ORDER BY destination, signal, id FOR UPDATE`,
    keysOf(wanted),
  );
  return rows.map((row) => ({ ...row, request: Buffer.from(row.request, 'hex') }));
}

/** The new stamp keeps a daemon from sending or writing back the old request, which it may still hold. A row without items goes. */
export async function rewriteRow(client: Client, row: QueuedRow, items: number, request: Buffer): Promise<void> {
  if (items === 0) await client.query(`DELETE FROM outbox WHERE ${THESE_ROWS}`, keysOf([row]));
  else {
    const sql = `UPDATE outbox SET items = $4, request = $5, stamp = gen_random_uuid() WHERE ${THESE_ROWS}`;
    await client.query(sql, [...keysOf([row]), items, request]);
  }
}

/** The traces with these ids that are stored, in any organisation, by `keyOf`. */
export async function findStoredTraces(client: Client, ids: string[]): Promise<Set<string>> {
  const { rows } = await client.query<TraceKey>(
    'SELECT id, org FROM traces WHERE id = ANY($1) UNION SELECT id, org FROM trace_marks WHERE id = ANY($1)',
    [ids],
  );
  return new Set(rows.map(({ org, id }) => keyOf(org, id)));
}
