import { randomBytes } from 'node:crypto';
import pg from 'pg';

export async function query(url, sql, values?) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

export const newDatabaseName = () => `spanledger_test_${randomBytes(6).toString('hex')}`;

export const urlOfDatabase = (serverUrl, name) => Object.assign(new URL(serverUrl), { pathname: name }).href;

export const queryEach = (urls, sql, values?) => Promise.all(urls.map((url) => query(url, sql, values)));

/** A database cannot be copied while anything is connected to it, such as PgBouncer or Citus's background process. */
export async function seal(serverUrls, name) {
  await queryEach(serverUrls, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await queryEach(serverUrls, 'SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [
    name,
  ]);
}

const IN_USE = '55006';

/** Citus's background process may connect while the database is being dropped, and is then shut out. */
export function dropEverywhere(serverUrls, name) {
  const drop = (url) => query(url, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  const dropSealed = (url) => seal([url], name).then(() => drop(url));
  return Promise.all(
    serverUrls.map((url) =>
      drop(url).catch((error) => (error.code === IN_USE ? dropSealed(url) : Promise.reject(error))),
    ),
  );
}
