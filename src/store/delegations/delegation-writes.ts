import { batchesOf } from '../../model/batches.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';
import { COLUMNS, type OwnedDelegation, toRow } from './delegation-row.js';

const CHANGING = Object.values(COLUMNS).filter((column) => column !== 'id' && column !== 'created_at');

const UPSERT = `
  INSERT INTO delegation_history AS d
  SELECT * FROM json_populate_recordset(NULL::delegation_history, $1)
  ON CONFLICT (org, id) DO UPDATE SET ${CHANGING.map((column) => `${column} = excluded.${column}`).join(', ')}`;

/** Of two copies the first stays, unless it is running and the second is finished. */
export async function saveRecordedDelegation(client: Client, record: OwnedDelegation): Promise<void> {
  await client.query(`${UPSERT} WHERE d.status = 'running' AND excluded.status <> 'running'`, [
    JSON.stringify([toRow(record)]),
  ]);
}

/** Verbose previews are large, and a statement's text must fit a string. */
const ROWS_PER_STATEMENT = 100;
const comparable = (table: string) =>
  ['created_at', ...CHANGING.filter((column) => column !== 'metadata')].map((column) => `${table}.${column}`);

/** The caller holds the locks of the traces that they were found in. Rows that have not changed are left alone. */
export async function saveFoundDelegations(client: Client, records: OwnedDelegation[]): Promise<void> {
  for (const batch of batchesOf(records, ROWS_PER_STATEMENT)) {
    await client.query(
      `${UPSERT}, created_at = excluded.created_at
       WHERE (${comparable('d')}) IS DISTINCT FROM (${comparable('excluded')})`,
      [JSON.stringify(batch.map(toRow))],
    );
  }
}

/** Gives their traces' users to the records that were sent without one, before their traces were known. */
export async function fillInUsers(client: Client, traces: (TraceKey & { userId: string })[]): Promise<void> {
  if (traces.length === 0) return;
  await client.query(
    `UPDATE delegation_history d SET user_id = t.user_id
     FROM unnest($1::uuid[], $2::text[], $3::text[]) AS t (id, org, user_id)
     WHERE d.trace_id = ANY($1) AND (d.trace_id, d.org) = (t.id, t.org) AND d.user_id IS NULL AND d.found_in IS NULL`,
    columnsOf(traces, 'id', 'org', 'userId'),
  );
}

/** Deletes what was found in these traces earlier and is not among `kept`. */
export async function deleteLostDelegations(client: Client, traces: TraceKey[], kept: TraceKey[]) {
  if (traces.length === 0) return;
  await client.query(
    `DELETE FROM delegation_history
     WHERE found_in = ANY($1) AND (found_in, org) IN (SELECT * FROM unnest($1::uuid[], $2::text[]))
       AND (id, org) NOT IN (SELECT * FROM unnest($3::uuid[], $4::text[]))`,
    [traces, kept].flatMap((rows) => [rows.map((row) => row.id), rows.map((row) => row.org)]),
  );
}
