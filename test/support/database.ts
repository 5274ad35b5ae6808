import pg from 'pg';
import { inject, onTestFinished } from 'vitest';
import { LOCKS } from '../../src/store/locks.js';
import { dropEverywhere, newDatabaseName, query, queryEach, urlOfDatabase } from './sql.js';

export { query };

/** Undefined unless the run's Postgres is a Citus coordinator. */
export const cluster = inject('cluster');

/** Behind a pooler, a test can neither begin a server's session nor count a daemon's. */
export const isPooled = inject('isPooled');

/**
 * A database of its own on the run's Postgres, migrated unless `empty` is set. On Citus it has the extension and the
 * workers but no tables, so that each daemon migrates and distributes it as it would a user's.
 */
export async function createDatabase({ empty = false } = {}) {
  const serverUrls = cluster?.nodeUrls ?? [inject('serverUrl')];
  const name = newDatabaseName();
  await queryEach(serverUrls, `CREATE DATABASE ${name} ${empty && !cluster ? '' : `TEMPLATE ${inject('template')}`}`);
  const [url, ...workerUrls] = serverUrls.map((serverUrl) => urlOfDatabase(serverUrl, name));
  return {
    name,
    url,
    workerUrls,
    query: (sql, values?) => query(url, sql, values),
    drop: () => dropEverywhere(serverUrls, name),
  };
}

/** Runs `sql` in a transaction that keeps its locks, and gives the function that ends it. */
export async function holding(database, sql) {
  const client = new pg.Client(database.url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; ${sql}`);
  return () => client.query('ROLLBACK');
}

/** For `holding`: takes the lock of a stored trace, as a commit does. */
export const lockingTrace = (id) => `
  INSERT INTO trace_marks SELECT id, org, trace_day, revision, 0, now() FROM traces WHERE id = '${id}'
  ON CONFLICT (id, org) DO UPDATE SET revision = trace_marks.revision;
  DELETE FROM trace_marks WHERE id = '${id}' AND settle_at IS NULL`;

/** For `holding`: no daemon totals a marked trace meanwhile. */
export const LOCKING_TOTALS = `SELECT pg_advisory_xact_lock(${0x53504c47}, ${LOCKS.totals})`;
