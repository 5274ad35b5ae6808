import type { Client } from './database.js';
import { queryInTime } from './reader.js';

/** A query's rows, `size` at a time. Call it in a transaction, and read it to its end before the next. */
export async function* inPages<Row extends object>(client: Client, size: number, sql: string, values: unknown[]) {
  await client.query(`DECLARE pages NO SCROLL CURSOR FOR ${sql}`, values);
  const next = () => queryInTime<Row>(client, `FETCH ${size} FROM pages`);
  for (let rows = await next(); rows.length > 0; rows = await next()) yield rows;
  await client.query('CLOSE pages');
}
