import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, OperatorError } from '../model/errors.js';
import { packagePath, version } from '../package.js';
import { type Client, type Pool, transaction } from './database.js';
import { lock } from './locks.js';

async function appliedMigrations(client: Client): Promise<string[]> {
  const { rows: tables } = await client.query(`SELECT FROM pg_class WHERE oid = to_regclass('spanledger_migrations')`);
  // Asked first, because even IF NOT EXISTS needs the right to create, which a daemon's role may lack.
  if (tables.length === 0) {
    await client.query(`
      CREATE TABLE spanledger_migrations (name text PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`);
  }
  const { rows } = await client.query<{ name: string }>('SELECT name FROM spanledger_migrations ORDER BY name');
  return rows.map((row) => row.name);
}

/** Applies the migrations that the database lacks, all or none, and returns their names. */
export async function migrate(pool: Pool, folder = packagePath('migrations')): Promise<string[]> {
  const known = (await readdir(folder)).filter((name) => /^\d+_.+\.sql$/.test(name)).sort();
  return transaction(pool, { timeoutMs: 0 }, async (client) => {
    await lock(client, 'migrations');
    const applied = await appliedMigrations(client);
    const unknown = applied.filter((name) => !known.includes(name));
    if (unknown.length > 0) {
      throw new OperatorError(
        `The database is newer than Spanledger ${version}, which does not know its migration ${unknown.join(', ')}: upgrade Spanledger.`,
      );
    }
    const pending = known.filter((name) => !applied.includes(name));
    for (const name of pending) {
      // One at a time, because Citus passes the whole text of a query on to its workers, which take only one.
      for (const statement of (await readFile(join(folder, name), 'utf8')).split(/;$/m)) await client.query(statement);
      await client.query('INSERT INTO spanledger_migrations (name) VALUES ($1)', [name]);
    }
    return pending;
  }).catch((error: unknown) => {
    if (error instanceof OperatorError) throw error;
    const advice = 'give Spanledger a writable database of its own, in which its user may create tables';
    throw new OperatorError(`The database could not be migrated (${messageOf(error)}): ${advice}.`, { cause: error });
  });
}
