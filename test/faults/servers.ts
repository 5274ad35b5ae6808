import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chown, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { postgresAccount } from '../../src/embedded/account.js';
import { temporaryFolder } from '../support/cli.js';
import { closedPort } from '../support/ports.js';
import { query } from '../support/sql.js';

// Where Debian puts them. The tests that need them are skipped elsewhere, and `.ci/install` installs them.
const POSTGRES_15 = '/usr/lib/postgresql/15/bin';
const PGBOUNCER = '/usr/sbin/pgbouncer';
export const hasPostgres15 = existsSync(join(POSTGRES_15, 'initdb'));
export const hasPgBouncer = existsSync(PGBOUNCER);

/** Neither program runs as root. */
async function workplace() {
  const [cwd, account] = [await temporaryFolder(), postgresAccount()];
  if (account) await chown(cwd, account.uid, account.gid);
  return { cwd, ...account, stdio: 'ignore' };
}

async function run(program, args, options, url, stopSignal) {
  const child = spawn(program, args, options);
  const ended = once(child, 'exit');
  onTestFinished(() => {
    child.kill(stopSignal);
    return ended;
  });
  await expect.poll(() => query(url, 'SELECT')).toHaveLength(1);
  return { url, query: (sql, values?) => query(url, sql, values) };
}

/** An empty database on a Postgres 15, whose owner is no superuser. */
export async function startPostgres15() {
  const [options, port] = [await workplace(), await closedPort()];
  const initdb = ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'];
  execFileSync(join(POSTGRES_15, 'initdb'), initdb, options);
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', ''];
  const adminUrl = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const admin = await run(join(POSTGRES_15, 'postgres'), args, options, adminUrl, 'SIGINT');
  await admin.query('CREATE ROLE ledger LOGIN');
  await admin.query('CREATE DATABASE ledger OWNER ledger');
  const url = `postgres://ledger@127.0.0.1:${port}/ledger`;
  return { url, query: (sql, values?) => query(url, sql, values) };
}

/** PgBouncer in transaction mode, before this database. It hands each transaction the next server in turn. */
export async function startPgBouncer(database) {
  const [options, port, target] = [await workplace(), await closedPort(), new URL(database.url)];
  const password = target.password && `password=${decodeURIComponent(target.password)}`;
  const settings = `[databases]
* = host=${target.hostname} port=${target.port || 5432} user=${target.username} ${password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
`;
  await writeFile(join(options.cwd, 'pgbouncer.ini'), settings);
  const url = Object.assign(target, { host: `127.0.0.1:${port}` }).href;
  return run(PGBOUNCER, ['pgbouncer.ini'], options, url, 'SIGTERM');
}
