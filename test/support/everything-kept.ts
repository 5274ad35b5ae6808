/** Every row of every table as text, and the log. */
export async function everythingKept(daemon) {
  await daemon.settled();
  const tables = await daemon.database.query(
    `SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables
     WHERE schemaname NOT IN ('pg_catalog', 'information_schema')`,
  );
  const selects = tables.map(({ name }) => `SELECT whole::text AS line FROM ${name} whole`);
  const rows = (await daemon.database.query(selects.join(' UNION ALL '))).map(({ line }) => line).join('\n');
  const bytes = Array.from(rows.matchAll(/\\x([0-9a-f]+)/g), ([, hex]) => Buffer.from(hex, 'hex').toString('latin1'));
  return [rows, ...bytes, JSON.stringify(daemon.logs)].join('\n');
}
