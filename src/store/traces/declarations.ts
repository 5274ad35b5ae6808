// What senders say of whole traces. It is kept in a trace's row, and in its mark until it has one.
import type { Declaration } from '../../model/declaration.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { storeDeclaration } from './trace-documents.js';
import { keyOf, keyParameters } from './trace-keys.js';

const MERGED = { stored: 'k.declared || t.declared', given: 't.declared || k.declared' };

/** The caller holds the traces' locks. `prefer` settles a part that is both stored and given. */
export async function addDeclarations(
  client: Client,
  traces: (TraceKey & { declared?: Declaration })[],
  prefer: keyof typeof MERGED,
): Promise<void> {
  let left = traces.filter(({ declared }) => declared);
  for (const table of ['traces', 'trace_marks']) {
    if (left.length === 0) return;
    const { rows } = await client.query<TraceKey>(
      `UPDATE ${table} t SET declared = coalesce(${MERGED[prefer]}, k.declared)
       FROM unnest($1::uuid[], $2::text[], $3::jsonb[]) AS k (id, org, declared)
       WHERE t.id = ANY($1) AND (t.id, t.org) = (k.id, k.org) RETURNING t.id, t.org`,
      [...keyParameters(left), left.map(({ declared = {} }) => JSON.stringify(storeDeclaration(declared)))],
    );
    const done = new Set(rows.map(({ org, id }) => keyOf(org, id)));
    left = left.filter(({ org, id }) => !done.has(keyOf(org, id)));
  }
}
