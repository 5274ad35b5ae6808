import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { type Range, rangeValues } from '../ranges.js';

/** The traces of each response id that a few have in common. It reads every span. */
export async function findResponseSharers(client: Client, range: Range): Promise<TraceKey[][]> {
  const { rows } = await client.query<{ org: string; ids: string[] }>(
    `SELECT org, array_agg(replace(trace_id::text, '-', '')) AS ids
     FROM (SELECT DISTINCT org, response_id, trace_id FROM spans
       WHERE response_id IS NOT NULL AND ($1::text IS NULL OR org = $1) AND end_time >= $2 AND start_time <= $3) calls
     GROUP BY org, response_id HAVING count(*) BETWEEN 2 AND 16`,
    rangeValues(range),
  );
  return rows.map(({ org, ids }) => ids.map((id) => ({ org, id })));
}

/** Gives what the work found, and leaves the database as it was. */
export async function undoing<Result>(client: Client, work: () => Promise<Result>): Promise<Result> {
  await client.query('SAVEPOINT dry_run');
  const result = await work();
  await client.query('ROLLBACK TO dry_run');
  return result;
}
