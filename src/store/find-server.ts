import pg from 'pg';
import { codeOf, messageOf, OperatorError } from '../model/errors.js';
import type { Logger } from '../runtime/logger.js';
import { openPool, type Server, transaction } from './database.js';
import { InvalidSslOptions, waysToConnect } from './ssl-mode.js';

const MIN_SERVER_VERSION = 15;
const TIMEOUT_MS = 30_000;

/**
 * The schema is the one that has the tables. They stay in `public` when the server's search_path comes to leave that
 * out, or the daemon would start again on empty ones. A path in the URL is meant for this daemon, and is followed.
 */
const FACTS = `
  SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding,
    coalesce(
      (SELECT nspname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
       WHERE relname = 'spanledger_migrations' AND (pg_table_is_visible(c.oid) OR nspname = 'public'
         AND pg_get_userbyid(relowner) = current_user
         AND (SELECT source FROM pg_settings WHERE name = 'search_path') <> 'client')
       ORDER BY pg_table_is_visible(c.oid) DESC LIMIT 1),
      (array_remove(current_schemas(false), 'pg_catalog'))[1],
      'public') AS schema`;

interface Facts {
  major: number;
  encoding: string;
  schema: string;
}

/** The URL without its password or parameters, fit for a message. */
function describe(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // A password with a bare / ? or # in it is taken for the port and the path.
  const isSplitRight = parsed?.host && !`${parsed.pathname}${parsed.search}${parsed.hash}`.includes('@');
  return isSplitRight ? `${parsed.host}${parsed.pathname}` : 'that URL';
}

const hasNoTls = (error: unknown) => messageOf(error) === 'The server does not support SSL connections';
const isTlsFault = (error: unknown) => /CERT|SSL|TLS|SIGNATURE|CRL/.test(codeOf(error) ?? '');
/** By pg_hba.conf, or by a pooler's rules. */
const isTurnedAway = (error: unknown) => codeOf(error) === '28000' || codeOf(error) === '08P01';

async function askFirstThatWorks(ways: pg.ClientConfig[], log: Logger) {
  const errors: unknown[] = [];
  for (const connection of ways) {
    const pool = openPool({ connection }, 1, log);
    try {
      const { rows } = await transaction(pool, { timeoutMs: TIMEOUT_MS }, (client) => client.query<Facts>(FACTS));
      return { connection, ...rows[0] };
    } catch (error) {
      // A passing fault must not leave the daemon without TLS for as long as it runs.
      if (![hasNoTls, isTlsFault, isTurnedAway].some((is) => is(error))) throw error;
      errors.push(error);
    } finally {
      await pool.end();
    }
  }
  throw errors.find((error) => !hasNoTls(error)) ?? errors[0];
}

/** Fails with one sentence when the database cannot serve. `setting` says where the URL was given. */
export async function findServer(url: string, setting: string, log: Logger): Promise<Server> {
  const refuse = (problem: string, advice: string) =>
    new OperatorError(`The database at ${describe(url)} ${problem}: ${advice}.`);
  const invalid = (advice: string) =>
    new OperatorError(`The URL in ${setting} is not valid: ${advice}.`, { exitCode: 2 });
  const ask = async () => askFirstThatWorks(waysToConnect(url), log);
  const { encoding, ...server } = await ask().catch((error: unknown) => {
    if (error instanceof InvalidSslOptions) throw invalid(error.message);
    if (codeOf(error) === 'ERR_INVALID_URL' || error instanceof URIError) {
      throw invalid('check its port, and percent-encode any / ? # or % in its password');
    }
    if (error instanceof pg.DatabaseError)
      throw refuse(`refused the connection (${error.message})`, `check ${setting}`);
    if (hasNoTls(error) || isTlsFault(error)) {
      throw refuse(`cannot be reached by TLS (${messageOf(error)})`, `check sslmode and sslrootcert in ${setting}`);
    }
    throw refuse(`cannot be reached (${messageOf(error)})`, `check that Postgres is running, and check ${setting}`);
  });
  const { major = 0 } = server;
  if (major < MIN_SERVER_VERSION) throw refuse(`is Postgres ${major}`, `use ${MIN_SERVER_VERSION} or later`);
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    throw refuse(`has the encoding ${encoding}`, `create one with ENCODING 'UTF8', which can hold any sender's text`);
  }
  return server;
}
