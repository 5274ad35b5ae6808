// The spans that removed traces have left behind in their days' partitions.
import type { Client } from '../database.js';
import { dropPartition, spanPartition } from '../partitions.js';
import { orgsOf } from '../traces/trace-retention.js';

const SPANS_AT_ONCE = 20_000;
const LAST_ID = 'f'.repeat(32);

/** Drops a day's spans and origins, unless a trace that is filed under it is still there. */
export async function dropDay(client: Client, day: string): Promise<boolean> {
  const partition = spanPartition(day);
  const isInUse = async (narrowing = '', ...more: unknown[]) =>
    (await client.query('SELECT FROM trace_marks WHERE trace_day = $1 LIMIT 1', [day])).rowCount === 1 ||
    (await client.query(`SELECT FROM traces WHERE trace_day = $1 ${narrowing} LIMIT 1`, [day, ...more])).rowCount === 1;
  if (await isInUse()) return false;
  // Ingest waits during the second look, so that one keeps to an index: a trace is filed under a past day only if it
  // started on it.
  return dropPartition(client, partition, {
    first: () => client.query('DELETE FROM origins WHERE trace_day = $1', [day]),
    isInUse: async () =>
      isInUse('AND org = ANY($2) AND start_time < $3', await orgsOf(client, 'traces'), `${partition.to}T00:00:00Z`),
  });
}

/** Deletes the spans without a trace from one stretch of a day. Returns where the next stretch begins, if there is one. */
export async function sweepDay(client: Client, day: string, afterId = '0'.repeat(32)): Promise<string | undefined> {
  const { rows } = await client.query<{ trace_id: string }>(
    `SELECT trace_id FROM spans WHERE trace_day = $1 AND trace_id > $2 ORDER BY trace_id OFFSET ${SPANS_AT_ONCE} LIMIT 1`,
    [day, afterId],
  );
  const untilId = rows[0]?.trace_id;
  await client.query(
    `DELETE FROM spans s WHERE trace_day = $1 AND trace_id > $2 AND trace_id <= $3
       AND NOT EXISTS (SELECT FROM traces t WHERE t.id = s.trace_id AND t.org = s.org AND t.trace_day = $1)
       AND NOT EXISTS (SELECT FROM trace_marks m WHERE m.id = s.trace_id AND m.org = s.org AND m.trace_day = $1)`,
    [day, afterId, untilId ?? LAST_ID],
  );
  return untilId;
}
