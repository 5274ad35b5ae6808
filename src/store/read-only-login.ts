// A Postgres role for dashboards, which can read the documented views and nothing else.
import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import pg from 'pg';
import { OperatorError } from '../model/errors.js';
import { type Pool, transaction } from './database.js';

const VIEWS = ['usage_calls', 'usage_entries', 'usage_by_agent', 'usage_by_model', 'usage_by_user'];
/** Tells our roles from others', whose passwords must never be changed. */
const MARK = 'Reads the views of Spanledger.';
const MAX_CONNECTIONS = 20;
const TIMEOUT_MS = 30_000;
const SCRAM_ROUNDS = 4096;

/** As Postgres stores a password, so that no log of statements can hold the password itself. */
function scramSecret(password: string): string {
  const salt = randomBytes(16);
  const salted = pbkdf2Sync(password, salt, SCRAM_ROUNDS, 32, 'sha256');
  const key = (name: string) => createHmac('sha256', salted).update(name).digest();
  const stored = createHash('sha256').update(key('Client Key')).digest('base64');
  return `SCRAM-SHA-256$${SCRAM_ROUNDS}:${salt.toString('base64')}$${stored}:${key('Server Key').toString('base64')}`;
}

/** Makes the role, or renews one that was made here, and tells how to log in with its new password. */
export async function saveReadOnlyLogin(pool: Pool, name: string, queryTimeoutMs: number) {
  const password = randomBytes(24).toString('hex');
  const [role, schema] = [name, pool.server?.schema ?? 'public'].map(pg.escapeIdentifier);
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const sql = `SELECT shobj_description(oid, 'pg_authid') AS mark FROM pg_roles WHERE rolname = $1`;
    const [found] = (await client.query<{ mark: string | null }>(sql, [name])).rows;
    if (found && found.mark !== MARK) {
      throw new OperatorError(`Postgres has a role ${name} that this command did not make: choose another name.`);
    }
    await client.query(`
      ${found ? 'ALTER' : 'CREATE'} ROLE ${role} LOGIN CONNECTION LIMIT ${MAX_CONNECTIONS} PASSWORD '${scramSecret(password)}';
      COMMENT ON ROLE ${role} IS '${MARK}';
      ALTER ROLE ${role} SET default_transaction_read_only = on;
      ALTER ROLE ${role} SET statement_timeout = ${queryTimeoutMs};
      ALTER ROLE ${role} SET idle_in_transaction_session_timeout = ${queryTimeoutMs};
      ALTER ROLE ${role} SET search_path = ${schema};
      GRANT USAGE ON SCHEMA ${schema} TO ${role};
      GRANT SELECT ON ${VIEWS} TO ${role}`);
    return { host: client.host, port: client.port, database: client.database, user: name, password };
  });
}
