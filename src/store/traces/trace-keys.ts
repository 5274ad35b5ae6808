import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { rowArrays, type SetColumns, updateParts } from '../row-arrays.js';

export const keyOf = (org: string, traceId: string): string => traceId + org;

/** So that two transactions which share traces cannot deadlock. */
export const inKeyOrder = <Trace extends TraceKey>(traces: Iterable<Trace>): Trace[] =>
  Array.from(traces).sort((a, b) => ((a.id === b.id ? a.org < b.org : a.id < b.id) ? -1 : 1));

/** Matches rows named `t` against `keyParameters` as $1 and $2. The first condition is for the index. */
export const isAmongKeys = (idColumn: string): string =>
  `t.${idColumn} = ANY($1) AND (t.${idColumn}, t.org) IN (SELECT * FROM unnest($1::uuid[], $2::text[]))`;

export const keyParameters = rowArrays<TraceKey>({
  id: ['uuid', (out, { id }) => out.hex(id)],
  org: ['text', (out, { org }) => out.text(org)],
}).values;

/** Gives the function that sets these columns of stored traces. */
export function traceUpdate<Row extends TraceKey>(columns: SetColumns<Row>) {
  const { names, sets, lists, values } = updateParts(columns, 3);
  const sql = `UPDATE traces t SET ${sets} FROM unnest($1::uuid[], $2::text[], ${lists}) AS k (id, org, ${names})
    WHERE t.id = ANY($1) AND (t.id, t.org) = (k.id, k.org)`;
  return (client: Client, rows: Row[]) => client.query(sql, [...keyParameters(rows), ...values(rows)]);
}
