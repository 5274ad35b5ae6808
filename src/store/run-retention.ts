import { type Client, type Pool, transaction } from './database.js';
import { lock } from './locks.js';
import { eventPartition } from './partitions.js';

const TIMEOUT_MS = 120_000;
const RUNS_AT_ONCE = 500;

const deleteRuns = (condition: string, alsoFrom: string[]) => `
  WITH gone AS (
    DELETE FROM runs WHERE (org, run_id) IN (SELECT org, run_id FROM runs WHERE ${condition} FOR UPDATE SKIP LOCKED)
    RETURNING org, run_id
  ), ${alsoFrom.map((table) => `${table}_gone AS (DELETE FROM ${table} t USING gone g WHERE (t.org, t.run_id) = (g.org, g.run_id))`)}
  SELECT count(*) AS runs FROM gone`;

async function count(client: Client, sql: string, parameter: string | Date): Promise<number> {
  return (await client.query<{ runs: number }>(sql, [parameter])).rows[0]?.runs ?? 0;
}

/** Drops a month's partition with its runs, unless one of them has an event at or after the cutoff. */
async function dropMonth(client: Client, month: string, cutoff: Date): Promise<number> {
  const isInUse = async () =>
    (await client.query('SELECT FROM runs WHERE run_month = $1 AND last_time >= $2 LIMIT 1', [month, cutoff])).rowCount;
  if (await isInUse()) return 0;
  await lock(client, 'partitions');
  // Writers wait behind this lock, so it must not wait long itself.
  await client.query(`SET LOCAL lock_timeout = 500; LOCK runs, ONLY run_events IN ACCESS EXCLUSIVE MODE`);
  if (await isInUse()) return 0;
  await client.query(`DROP TABLE IF EXISTS ${eventPartition(month).name}`);
  return count(client, deleteRuns('run_month = $1', ['run_spans']), month);
}

/** Removes the runs whose last event is before the cutoff, by whole partitions where it can. Returns how many. */
export async function dropRunsBefore(pool: Pool, cutoffMs: number): Promise<number> {
  const cutoff = new Date(cutoffMs);
  const step = (work: (client: Client) => Promise<number>) => transaction(pool, { timeoutMs: TIMEOUT_MS }, work);
  const { rows } = await pool.query<{ month: string }>(
    `SELECT to_date(right(inhrelid::regclass::text, 6), 'YYYYMM') AS month
     FROM pg_inherits WHERE inhparent = 'run_events'::regclass`,
  );
  let dropped = 0;
  for (const { month } of rows) {
    if (Date.parse(eventPartition(month).to) <= cutoffMs)
      dropped += await step((client) => dropMonth(client, month, cutoff));
  }
  const someRuns = deleteRuns(`last_time < $1 LIMIT ${RUNS_AT_ONCE}`, ['run_spans', 'run_events']);
  for (;;) {
    const runs = await step((client) => count(client, someRuns, cutoff));
    dropped += runs;
    if (runs < RUNS_AT_ONCE) return dropped;
  }
}
