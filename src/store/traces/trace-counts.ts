import { HOUR_MS, nsToMs } from '../../model/time.js';
import type { Client } from '../database.js';
import { prepared } from '../prepared.js';

/** A trace that came or went, or whose start moved. */
export interface CountChange {
  org: string;
  before: { startNs: bigint } | null;
  after: { startNs: bigint } | null;
}

const APPEND = prepared(
  'count_traces',
  `INSERT INTO trace_counts SELECT org, to_timestamp(hour * 3600), traces
   FROM unnest($1::text[], $2::float8[], $3::bigint[]) AS given (org, hour, traces)`,
);

/** Runs in the transaction that makes the changes. */
export async function recordTraceCounts(client: Client, changes: CountChange[]): Promise<void> {
  const sums = new Map<string, { org: string; hour: number; traces: number }>();
  function add(org: string, startNs: bigint, traces: number): void {
    const hour = Math.floor(nsToMs(startNs) / HOUR_MS);
    const sum = sums.get(`${hour} ${org}`);
    if (sum) sum.traces += traces;
    else sums.set(`${hour} ${org}`, { org, hour, traces });
  }
  for (const { org, before, after } of changes) {
    if (before?.startNs === after?.startNs) continue;
    if (before) add(org, before.startNs, -1);
    if (after) add(org, after.startNs, 1);
  }
  const rows = Array.from(sums.values()).filter((sum) => sum.traces !== 0);
  if (rows.length === 0) return;
  await APPEND(client, [rows.map((row) => row.org), rows.map((row) => row.hour), rows.map((row) => row.traces)]);
}

/** The traces that started in the whole hours from `fromMs` to before `toMs`. Either may be infinite. */
export async function sumTraceCounts(client: Client, org: string, fromMs: number, toMs: number): Promise<number> {
  const { rows } = await client.query<{ traces: number }>(
    `SELECT coalesce(sum(traces), 0)::bigint AS traces FROM trace_counts
     WHERE org = $1 AND start_hour >= to_timestamp($2) AND start_hour < to_timestamp($3)`,
    [org, fromMs / 1000, toMs / 1000],
  );
  return rows[0]?.traces ?? 0;
}

/** Leaves one row for each hour that has traces. */
export async function mergeTraceCounts(client: Client): Promise<void> {
  await client.query(`
    WITH taken AS (
      DELETE FROM trace_counts
      WHERE (org, start_hour) IN (SELECT org, start_hour FROM trace_counts GROUP BY 1, 2 HAVING count(*) > 1)
      RETURNING *)
    INSERT INTO trace_counts SELECT org, start_hour, sum(traces) FROM taken GROUP BY 1, 2 HAVING sum(traces) <> 0`);
}
