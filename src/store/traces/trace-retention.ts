import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { type ExpiredTrace, saveExpired } from './expired-traces.js';
import { holdTraces, IS_MARKED } from './marks.js';
import { isAmongKeys, keyParameters } from './trace-keys.js';
import { deletingTraces } from './trace-sums.js';

const MAX_TRACES = 1000;
const MAX_SPANS = 20_000;

export interface Expiry {
  /** What ended before this is old. */
  cutoff: Date;
  /** What has received anything since may still be arriving, and must be counted whole before it goes. */
  quietSince: Date;
}

/** `changed_at` catches a trace that is dated in the future. */
const isOld = (cutoff: string, quietSince: string): string =>
  `received_at < ${quietSince} AND (greatest(start_time, end_time) < ${cutoff} OR changed_at < ${cutoff})`;

/** One probe of the index for each. */
export async function orgsOf(client: Client, table: 'traces' | 'runs'): Promise<string[]> {
  const orgs: string[] = [];
  for (;;) {
    const sql = `SELECT min(org) AS org FROM ${table} WHERE org > $1`;
    const org = (await client.query<{ org: string | null }>(sql, [orgs.at(-1) ?? ''])).rows[0]?.org;
    if (!org) return orgs;
    orgs.push(org);
  }
}

async function findOldTraces(client: Client, { cutoff, quietSince }: Expiry): Promise<TraceKey[]> {
  const find = async (narrowing: string, ...more: unknown[]) => {
    const sql = `SELECT org, id, span_count FROM traces t WHERE ${isOld('$1', '$2')} AND NOT ${IS_MARKED} AND ${narrowing} LIMIT ${MAX_TRACES}`;
    return (await client.query<TraceKey & { span_count: number }>(sql, [cutoff, quietSince, ...more])).rows;
  };
  let found = await find('org = ANY($3) AND start_time < $1 ORDER BY org, start_time', await orgsOf(client, 'traces'));
  if (found.length === 0) found = await find('changed_at < $1 ORDER BY changed_at');
  let spans = 0;
  return found.filter((trace, index) => {
    spans += trace.span_count;
    return index === 0 || spans <= MAX_SPANS;
  });
}

export interface RemovedTrace extends ExpiredTrace {
  traceDay: string;
  spanCount: number;
}

/** Removes a batch of old traces. The spans of those that are filed under the cutoff's day or before wait for its drop. */
export async function removeOldTraces(client: Client, expiry: Expiry): Promise<RemovedTrace[]> {
  const found = await findOldTraces(client, expiry);
  if (found.length === 0) return [];
  // The aggregator works only on marked traces. The condition again, for one that it has totalled since it was found.
  const unmarked = await holdTraces(client, found);
  const { rows: removed } = await client.query<RemovedTrace>(
    deletingTraces(
      `${isAmongKeys('id')} AND ${isOld('$3', '$4')}`,
      `org, id, trace_day AS "traceDay", span_count AS "spanCount", greatest(start_time, end_time) AS "endNs"`,
    ),
    [...keyParameters(unmarked), expiry.cutoff, expiry.quietSince],
  );
  await saveExpired(client, removed);
  await client.query(`DELETE FROM scores t WHERE ${isAmongKeys('trace_id')}`, keyParameters(removed));
  await client.query(`DELETE FROM delegation_history t WHERE ${isAmongKeys('found_in')}`, keyParameters(removed));

  const cutoffDay = expiry.cutoff.toISOString().slice(0, 10);
  const filedLater = removed.filter((trace) => trace.traceDay > cutoffDay);
  if (filedLater.length > 0) {
    await client.query(`DELETE FROM spans t WHERE ${isAmongKeys('trace_id')} AND trace_day = ANY($3)`, [
      ...keyParameters(filedLater),
      Array.from(new Set(filedLater.map((trace) => trace.traceDay))),
    ]);
  }
  return removed;
}
