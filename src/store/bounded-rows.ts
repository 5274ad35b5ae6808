import type { Client } from './database.js';
import { queryInTime } from './reader.js';

/** Postgres unpacks the values of every row that is fetched, also of those past the bound, so it starts small. */
const FETCHED_ROWS = { first: 64, most: 1024 };

export interface Bounds {
  limit: number;
  /** Of the large columns. The row that passes it is the last. */
  maxBytes: number;
}

export interface Bounded<Row> {
  rows: Row[];
  hasMore: boolean;
}

export interface OrderedQuery {
  /** With ORDER BY, and without LIMIT. */
  sql: string;
  values: unknown[];
  /** The columns whose size a sender decides. */
  large: string[];
}

/** The first rows of a query, however large each is. Call it in a transaction. */
export async function readBounded<Row extends object>(
  client: Client,
  { sql, values, large }: OrderedQuery,
  { limit, maxBytes }: Bounds,
): Promise<Bounded<Row>> {
  const size = large.map((column) => `coalesce(octet_length(${column}::text), 0)::bigint`).join(' + ');
  // A row past the bound comes as nulls, which is the sign to stop. A filter would have Postgres measure all the rest.
  await client.query(
    `DECLARE bounded NO SCROLL CURSOR FOR
     SELECT kept.* FROM (
       SELECT *, sum(${size}) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
       FROM (${sql} LIMIT ${limit + 1}) page
     ) measured
     LEFT JOIN LATERAL (SELECT measured.*, true AS fits WHERE coalesce(bytes_before, 0) < ${maxBytes}) kept ON true`,
    values,
  );
  const rows: Row[] = [];
  let hasMore = false;
  for (let count = FETCHED_ROWS.first; !hasMore; count = Math.min(2 * count, FETCHED_ROWS.most)) {
    const fetched = await queryInTime<Row & { fits: true | null }>(client, `FETCH ${count} FROM bounded`);
    for (const row of fetched) {
      if (row.fits && rows.length < limit) rows.push(row);
      else hasMore = true;
    }
    if (fetched.length < count) break;
  }
  await client.query('CLOSE bounded');
  return { rows, hasMore };
}
