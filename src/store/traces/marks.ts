// A trace's mark is its lock, and tells the aggregator that there is work.

import { groupBy } from '../../model/group-by.js';
import { msToNs } from '../../model/time.js';
import { LARGE_TRACE, type TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { prepared } from '../prepared.js';
import { rowArrays } from '../row-arrays.js';
import type { TracePlace } from './trace-columns.js';
import { restoreDeclaration, type StoredDeclaration } from './trace-documents.js';
import { inKeyOrder, isAmongKeys, keyOf, keyParameters } from './trace-keys.js';

/** A large trace costs more to look at, so it takes in this much time's changes at once. */
const LARGE_PACE_MS = 1000;

/** How far a call for a recount moves the revision, by whether spans change with it. A reader can so tell the two apart. */
export const [UNCHANGED, CHANGED] = [1, 2];

export interface Change extends TraceKey {
  /** Only for a trace that may be new. */
  traceDay?: string;
  /** How far it moves the revision. */
  revision: number;
  /** Whether it is more than new spans. */
  needsRecount?: boolean;
  receivedAtMs?: number;
  settleAtMs: number | null;
}

export interface Mark extends TracePlace {
  /** Tells it from an earlier mark of the same trace. */
  markedAtNs: bigint;
  /** Where it had no mark: whether it had no row either. */
  isNew?: boolean;
}

/** For the row `t` of `traces`. */
export const IS_MARKED = 'EXISTS (SELECT FROM trace_marks m WHERE m.id = t.id AND m.org = t.org)';

const nsOf = (ms: number | null | undefined) => (ms == null ? null : msToNs(ms));

const ROWS = rowArrays<Change>({
  id: ['uuid', (out, row) => out.hex(row.id)],
  org: ['text', (out, row) => out.text(row.org)],
  trace_day: ['date', (out, row) => out.date(row.traceDay ?? '2000-01-01')],
  revision: ['bigint', (out, row) => out.bigint(row.revision)],
  recount_revision: ['bigint', (out, row) => out.bigint(row.needsRecount ? row.revision : 0)],
  received_at: ['timestamptz', (out, row) => out.timestamp(nsOf(row.receivedAtMs))],
  settle_at: ['timestamptz', (out, row) => out.timestamp(nsOf(row.settleAtMs))],
});

/** Unlike UPDATE and DELETE, it locks rows in the order given. */
function upsert<Row extends TraceKey>(name: string, onConflict: string) {
  const run = prepared<Row>(
    name,
    `INSERT INTO trace_marks AS m (${ROWS.names}, marked_at)
     SELECT *, $${ROWS.names.length + 1}::timestamptz FROM ${ROWS.source} ON CONFLICT (id, org) DO UPDATE SET ${onConflict}`,
  );
  return async (client: Client, changes: Change[]): Promise<Row[]> =>
    changes.length === 0 ? [] : (await run(client, [...ROWS.values(inKeyOrder(changes)), new Date()])).rows;
}

/** Citus takes no sum here that could depend on the session's time zone. */
const AT_LARGE_PACE = `timezone('UTC', timezone('UTC', excluded.marked_at) + interval '${LARGE_PACE_MS} ms')`;

const addChanges = upsert<Mark>(
  'mark_traces',
  `revision = m.revision + excluded.revision,
   recount_revision = CASE WHEN excluded.recount_revision > 0 THEN m.revision + excluded.revision ELSE m.recount_revision END,
   received_at = coalesce(excluded.received_at, m.received_at),
   settle_at = least(m.settle_at,
     CASE WHEN m.revision >= ${LARGE_TRACE} AND excluded.received_at IS NOT NULL THEN ${AT_LARGE_PACE} ELSE excluded.settle_at END)
   RETURNING id, org, trace_day AS "traceDay", revision, marked_at AS "markedAtNs"`,
);

const replaceMarks = upsert(
  'place_marks',
  ['trace_day', 'revision', 'recount_revision', 'settle_at'].map((column) => `${column} = excluded.${column}`).join(),
);

const moveMarks = upsert<TraceKey & { isSettled: boolean; declared: StoredDeclaration | null }>(
  'settle_marks',
  `settle_at = CASE WHEN m.revision = excluded.revision OR excluded.settle_at <= excluded.marked_at THEN excluded.settle_at
     WHEN m.revision >= ${LARGE_TRACE} THEN ${AT_LARGE_PACE} ELSE excluded.marked_at END
   RETURNING id, org, settle_at IS NULL AS "isSettled", declared`,
);

/** Locks these traces to the end of the transaction, and tells where each is, by `keyOf`. */
export async function markChanges(client: Client, changes: Change[]): Promise<Map<string, Mark>> {
  const marks = new Map((await addChanges(client, changes)).map((mark) => [keyOf(mark.org, mark.id), mark]));
  const first = changes.filter(({ org, id, revision }) => marks.get(keyOf(org, id))?.revision === revision);
  if (first.length === 0) return marks;

  // Format 1 counted commits, not spans.
  const { rows } = await client.query<TracePlace>(
    `SELECT id, org, trace_day AS "traceDay", greatest(revision, span_count) AS revision FROM traces WHERE id = ANY($1)`,
    keyParameters(first).slice(0, 1),
  );
  const stored = new Map(rows.map((row) => [keyOf(row.org, row.id), row]));
  const known: Change[] = [];
  for (const change of first) {
    const [mark, row] = [marks.get(keyOf(change.org, change.id)), stored.get(keyOf(change.org, change.id))];
    if (!mark) continue;
    mark.isNew = !row;
    if (!row) continue;
    Object.assign(mark, { traceDay: row.traceDay, revision: row.revision + change.revision });
    // Without a mark it was finished, so it waits for nothing.
    known.push({ ...change, ...mark, settleAtMs: change.settleAtMs && Math.min(change.settleAtMs, Date.now()) });
  }
  await replaceMarks(client, known);
  return marks;
}

/** The caller holds their locks, and keeps them: whoever marks such a trace waits for this transaction. */
async function deleteMarks(client: Client, traces: TraceKey[]): Promise<void> {
  if (traces.length > 0)
    await client.query(`DELETE FROM trace_marks t WHERE ${isAmongKeys('id')}`, keyParameters(traces));
}

const distinct = (traces: TraceKey[]) =>
  Array.from(new Map(traces.map((key) => [keyOf(key.org, key.id), key])).values());

/** Has the aggregator count these traces again, and locks them. Call it before changing their spans. */
export async function markTraces(
  client: Client,
  traces: TraceKey[],
  settleAtMs: number,
  revision = CHANGED,
): Promise<Mark[]> {
  const changes = distinct(traces).map(({ org, id }) => ({ org, id, revision, needsRecount: true, settleAtMs }));
  const marks = Array.from((await markChanges(client, changes)).values());
  await deleteMarks(
    client,
    marks.filter(({ isNew }) => isNew),
  );
  return marks.filter(({ isNew }) => !isNew);
}

/** Locks these traces without having them totalled again. Returns those that have no mark. */
export async function holdTraces(client: Client, traces: TraceKey[]): Promise<TraceKey[]> {
  const changes = traces.map(({ org, id }) => ({ org, id, revision: 0, settleAtMs: null }));
  const unmarked = (await addChanges(client, changes)).filter(({ revision }) => revision === 0);
  await deleteMarks(client, unmarked);
  return unmarked;
}

/** For new traces that the transaction has marked and totalled. One that waits for its root keeps its mark. */
export async function postponeMarks(client: Client, traces: Change[]): Promise<void> {
  const groups = groupBy(traces, ({ settleAtMs }) => settleAtMs === null);
  await deleteMarks(client, groups.get(true) ?? []);
  await replaceMarks(client, groups.get(false) ?? []);
}

/**
 * Locks traces that have been totalled up to `revision`, and gives them their next look, or none. One whose revision
 * has moved on since stays due. Returns those that have lost their marks, by `keyOf`, and the declarations that marks held.
 */
export async function settleMarks(client: Client, traces: Change[]) {
  const marks = await moveMarks(client, traces);
  const settled = marks.filter(({ isSettled }) => isSettled);
  await deleteMarks(client, settled);
  const declared = marks.filter((mark) => mark.declared);
  if (declared.length > 0) {
    await client.query(`UPDATE trace_marks t SET declared = NULL WHERE ${isAmongKeys('id')}`, keyParameters(declared));
  }
  return {
    settled: new Set(settled.map(({ org, id }) => keyOf(org, id))),
    declared: new Map(declared.map(({ org, id, declared }) => [keyOf(org, id), restoreDeclaration(declared ?? {})])),
  };
}
