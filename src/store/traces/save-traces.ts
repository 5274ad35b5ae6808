import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { prepared } from '../prepared.js';
import { rowArrays } from '../row-arrays.js';
import type { TraceRow } from './read-traces.js';
import { PLACE_COLUMNS, SUMMARY_COLUMNS, type TraceWrite } from './trace-columns.js';
import { isAmongKeys, keyParameters } from './trace-keys.js';
import { SUMMED, sumRows } from './trace-sums.js';

const ROWS = rowArrays({ ...PLACE_COLUMNS, ...SUMMARY_COLUMNS });
const GIVEN = ROWS.names.map((name) => (name === 'models' ? 'models::text[]' : name));
const CHANGING = [...Object.keys(SUMMARY_COLUMNS), 'revision', 'received_at', 'changed_at'];

const insert = `INSERT INTO traces (${ROWS.names}, changed_at)
  SELECT ${GIVEN}, $${ROWS.names.length + 1}::timestamptz FROM ${ROWS.source}`;

const summing = (statement: string) => `WITH saved AS (${statement} RETURNING ${SUMMED}) ${sumRows('saved', '+')}`;
const ADD = prepared('add_traces', summing(insert));
const SAVE = prepared(
  'save_traces',
  summing(
    `${insert} ON CONFLICT (id, org) DO UPDATE SET ${CHANGING.map((column) => `${column} = excluded.${column}`)}`,
  ),
);

/** The caller holds the traces' marks. `stored` are those of them that have a row. */
export async function saveTraces(client: Client, traces: TraceWrite[], stored: TraceKey[] = []): Promise<void> {
  if (stored.length > 0) await client.query(sumRows(`traces t WHERE ${isAmongKeys('id')}`, '-'), keyParameters(stored));
  if (traces.length > 0) await (stored.length > 0 ? SAVE : ADD)(client, [...ROWS.values(traces), new Date()]);
}

/** The row that a trace would have. Postgres makes it, so that it cannot differ from a stored one. */
export async function rowOfTrace(client: Client, trace: TraceWrite): Promise<TraceRow | undefined> {
  return (await client.query<TraceRow>(`SELECT ${GIVEN} FROM ${ROWS.source}`, ROWS.values([trace]))).rows[0];
}
