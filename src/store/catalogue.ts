// What the current schema holds, as Postgres lists it. Names come quoted, ready for SQL.
import type { Client } from './database.js';

export interface Table {
  name: string;
  /** Those that are written, with commas between them. */
  columns: string;
}

/** An extension's own tables, such as PostGIS keeps, are nobody's data. */
const IN_SCHEMA = `c.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
  AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`;

/** Without their partitions, in the order in which they were made. */
export async function listTables(client: Client): Promise<Table[]> {
  const { rows } = await client.query<Table>(`
    SELECT quote_ident(relname) AS name,
      (SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute
       WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS columns
    FROM pg_class c WHERE relkind IN ('r', 'p') AND NOT relispartition AND ${IN_SCHEMA} ORDER BY oid`);
  return rows;
}

export async function listPartitions(client: Client, table: string): Promise<{ name: string; bound: string }[]> {
  const { rows } = await client.query<{ name: string; bound: string }>(
    `SELECT quote_ident(relname) AS name, pg_get_expr(relpartbound, oid) AS bound
     FROM pg_inherits JOIN pg_class ON oid = inhrelid WHERE inhparent = $1::regclass ORDER BY 1`,
    [table],
  );
  return rows;
}

export async function listSequences(client: Client): Promise<string[]> {
  const sql = `SELECT quote_ident(relname) AS name FROM pg_class c WHERE relkind = 'S' AND ${IN_SCHEMA}`;
  return (await client.query<{ name: string }>(sql)).rows.map(({ name }) => name);
}
