import type { TraceKey } from '../../model/trace.js';
import { rowArrays } from '../row-arrays.js';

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
