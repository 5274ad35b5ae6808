import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

export async function query(url, sql, values?) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** An empty database of its own on the run's Postgres. */
export async function createDatabase(options = '') {
  const serverUrl = inject('serverUrl');
  const name = `spanledger_test_${randomBytes(6).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name} ${options}`);
  const url = Object.assign(new URL(serverUrl), { pathname: name }).href;
  return {
    name,
    url,
    query: (sql, values?) => query(url, sql, values),
    drop: () => query(serverUrl, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),
  };
}
