import { finished } from 'node:stream/promises';
import { to as copyTo } from 'pg-copy-streams';
import { OperatorError } from '../model/errors.js';
import { listPartitions, listSequences, listTables, type Table } from './catalogue.js';
import { distribute } from './citus.js';
import { startCopy } from './copy.js';
import { type Client, type Pool, transaction } from './database.js';
import { migrate } from './migrate.js';

/** Each piece is a COPY of its own, so that a slow source does not look to the target like a silent link. */
const PIECE_BYTES = 4 * 1024 * 1024;
const NEWLINE = 0x0a;
/** A daemon that has started on a database and taken nothing in has written only these. */
const BOOKKEEPING = ['spanledger_migrations', 'ledger_identity'];

export interface CopyOptions {
  /** Its schema is up to date. */
  source: Pool;
  target: Pool;
  signal: AbortSignal;
  progress(doneRows: number, totalRows: number): void;
}

async function refuseData(target: Client): Promise<void> {
  for (const { name } of await listTables(target)) {
    if (BOOKKEEPING.includes(name) || !(await target.query(`SELECT FROM ${name} LIMIT 1`)).rowCount) continue;
    throw new OperatorError(`The target already holds data, in the table ${name}: give --to an empty database.`);
  }
}

async function countRows(client: Client, table: string): Promise<number> {
  return (await client.query<{ count: number }>(`SELECT count(*) FROM ${table}`)).rows[0]?.count ?? 0;
}

/** A table's rows in COPY's text format, which every version reads, and in which each row is one line. */
async function* readPieces(source: Client, { name, columns }: Table): AsyncGenerator<Buffer> {
  const stream = source.query(copyTo(`COPY (SELECT ${columns} FROM ${name}) TO STDOUT`)).on('error', () => {});
  let held: Buffer[] = [];
  let heldBytes = 0;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      heldBytes += chunk.length;
      const end = heldBytes < PIECE_BYTES ? 0 : chunk.lastIndexOf(NEWLINE) + 1;
      if (end > 0) {
        yield Buffer.concat([...held, chunk.subarray(0, end)]);
        [held, heldBytes] = [[], chunk.length - end];
      }
      held.push(chunk.subarray(end));
    }
    if (heldBytes > 0) yield Buffer.concat(held);
  } finally {
    // The connection would not hear ROLLBACK before the rest had been read.
    if (!stream.readableEnded) source.connection.stream.destroy();
  }
}

async function copySequences(source: Client, target: Client): Promise<void> {
  const known = await listSequences(source);
  for (const name of (await listSequences(target)).filter((each) => known.includes(each))) {
    const sql = `SELECT last_value::text AS value, is_called AS "isCalled" FROM ${name}`;
    const [state] = (await source.query<{ value: string; isCalled: boolean }>(sql)).rows;
    await target.query('SELECT setval($1, $2, $3)', [name, state?.value, state?.isCalled]);
  }
}

async function copyTables(source: Client, target: Client, tables: Table[], options: CopyOptions) {
  const names = tables.map(({ name }) => name).join(', ');
  // Before the first query fixes the view, or retention could drop a partition whose traces are still in it.
  await source.query(`LOCK ${names} IN ACCESS SHARE MODE`);
  await target.query(`LOCK ${names} IN EXCLUSIVE MODE`);
  const counted: (Table & { rows: number })[] = [];
  for (const table of tables) counted.push({ ...table, rows: await countRows(source, table.name) });
  const total = counted.reduce((sum, { rows }) => sum + rows, 0);
  await refuseData(target);
  await target.query('DELETE FROM ledger_identity');

  let done = 0;
  for (const table of counted) {
    for (const { name, bound } of await listPartitions(source, table.name)) {
      await target.query(`CREATE TABLE IF NOT EXISTS ${name} PARTITION OF ${table.name} ${bound}`);
    }
    for await (const piece of readPieces(source, table)) {
      options.signal.throwIfAborted();
      const stream = startCopy(target, `COPY ${table.name} (${table.columns}) FROM STDIN`);
      await finished(stream.end(piece));
      done += stream.rowCount;
      options.progress(done, total);
    }
    const arrived = await countRows(target, table.name);
    if (arrived !== table.rows) throw new Error(`${table.name} has ${table.rows} rows, but ${arrived} arrived`);
  }
  await copySequences(source, target);
  await target.query(`ANALYZE ${names}`);
  options.signal.throwIfAborted();
  return { rows: total, tables: counted.map(({ name, rows }) => ({ name, rows })) };
}

/** Copies the data as of one moment into an empty database, all or none. */
export async function copyDatabase(options: CopyOptions) {
  const { source, target } = options;
  const unlimited = { timeoutMs: 0 };
  // Before migrating, so that a target which is refused is not changed.
  await transaction(target, unlimited, refuseData);
  await migrate(target);
  await distribute(target, { moveRows: false });
  // What only the source has is another program's.
  const inSource = (await transaction(source, unlimited, listTables)).map(({ name }) => name);
  const tables = (await transaction(target, unlimited, listTables)).filter(
    ({ name }) => inSource.includes(name) && name !== 'spanledger_migrations',
  );
  return transaction(target, unlimited, (into) =>
    transaction(source, { ...unlimited, snapshot: true }, (from) => copyTables(from, into, tables, options)),
  );
}
