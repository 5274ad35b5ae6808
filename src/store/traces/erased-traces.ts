// What erased traces still add to usage.
import { SUMMED_IDENTITIES } from '../../model/dimensions.js';
import { recordOf } from '../../model/record-of.js';
import { formatTime, HOUR_MS, msToNs } from '../../model/time.js';
import type { Contribution, TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from './contributions.js';
import { storeShare } from './trace-documents.js';
import { keyOf, keyParameters } from './trace-keys.js';

export interface ErasedUsage extends TraceKey {
  before: Contribution;
  /** How much of it usage held from an earlier time. */
  countedToNs?: bigint;
}

const IMPERSONAL = SUMMED_IDENTITIES.filter(({ field }) => field !== 'userId');

/** The table, with the columns of a contribution. */
export const ERASED_TRACES = '(SELECT *, NULL::text AS user_id FROM erased_traces) erased';
export type ErasedRow = ContributionRow & { org: string; counted_before: bigint | null };
export const ERASED_COLUMNS = `org, counted_before, ${CONTRIBUTION_COLUMNS}`;

/** The columns stop at microseconds. */
const lastNanosecond = (ns: bigint) => ns + 999n;
const wholeMicroseconds = (ns: bigint | null | undefined) => (ns == null ? null : formatTime(ns - (ns % 1000n)));

export function erasedOf(row: ErasedRow): { org: string; trace: Contribution; countedToNs?: bigint } {
  const countedToNs = row.counted_before === null ? undefined : lastNanosecond(row.counted_before);
  return { org: row.org, trace: contributionOf(row), countedToNs };
}

/** A running trace has no end, so its last call stands in. */
function lastCountedNs({ startNs, endNs, shares }: Contribution): bigint {
  const times = [endNs ?? msToNs(Date.now()), ...shares.map((share) => msToNs(share.hour * HOUR_MS))];
  return times.reduce((latest, ns) => (ns > latest ? ns : latest), startNs);
}

export async function saveErased(client: Client, traces: ErasedUsage[]): Promise<void> {
  const rows = traces.map(({ org, id, before, countedToNs }) => ({
    digest: `\\x${id}`,
    org,
    counted_before: wholeMicroseconds(countedToNs),
    counted_to: wholeMicroseconds(lastCountedNs(before)),
    status: before.status,
    parent_trace_id: before.parentTraceId && '0'.repeat(32),
    ...recordOf(IMPERSONAL, 'column', ({ field }) => before[field]),
    labels: before.labels,
    start_time: wholeMicroseconds(before.startNs),
    start_nanos: Number(before.startNs % 1000n),
    end_time: wholeMicroseconds(before.endNs),
    end_nanos: Number((before.endNs ?? 0n) % 1000n),
    tool_call_count: before.totals.toolCallCount,
    usage_shares: before.shares.map(storeShare),
    timings: before.timings,
  }));
  if (!rows[0]) return;
  const columns = Object.keys(rows[0]).join(', ');
  await client.query(
    `INSERT INTO erased_traces (${columns})
     SELECT ${columns.replace('digest', 'sha256(digest)')} FROM json_populate_recordset(NULL::erased_traces, $1)`,
    [JSON.stringify(rows)],
  );
}

/** Up to when usage holds each of these traces from before its erasure, by `keyOf`. */
export async function readErasedEnds(client: Client, traces: TraceKey[]): Promise<Map<string, bigint>> {
  if (traces.length === 0) return new Map();
  const { rows } = await client.query<TraceKey & { counted_to: bigint }>(
    `SELECT k.id, k.org, max(counted_to) AS counted_to FROM unnest($1::uuid[], $2::text[]) AS k (id, org)
     JOIN erased_traces e ON e.digest = sha256(uuid_send(k.id)) AND e.org = k.org GROUP BY 1, 2`,
    keyParameters(traces),
  );
  return new Map(rows.map((row) => [keyOf(row.org, row.id), lastNanosecond(row.counted_to)]));
}

/** Forgets that these traces were erased, and tells what they have added to usage. */
export async function takeErased(client: Client, org: string, ids: string[]) {
  const { rows } = await client.query<ErasedRow>(
    `WITH taken AS (
       DELETE FROM erased_traces
       WHERE org = $1 AND digest IN (SELECT sha256(uuid_send(id)) FROM unnest($2::uuid[]) AS id)
       RETURNING *, NULL::text AS user_id)
     SELECT ${ERASED_COLUMNS} FROM taken`,
    [org, ids],
  );
  return rows.map(erasedOf);
}
