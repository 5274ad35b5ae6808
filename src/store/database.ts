import pg from 'pg';
import { codeOf, messageOf, OperatorError } from '../model/errors.js';
import { parseTime } from '../model/time.js';
import type { Logger } from '../observe/logger.js';

export type Pool = pg.Pool;
export type Client = pg.PoolClient;

const CONNECT_TIMEOUT_MS = 3000;
/** How long past its own time limit a server may stay silent before its connection is cut. */
const SILENCE_GRACE_MS = 1000;

let lastMinute: { text: string; ns: bigint | undefined } = { text: '', ns: undefined };

/** The rows of one answer mostly share their minute, and reading a date is slow. */
function parseStoredTime(text: string): bigint | undefined {
  if (text[16] !== ':' || !text.endsWith('+00')) return parseTime(text);
  const minute = text.slice(0, 16);
  if (minute !== lastMinute.text) lastMinute = { text: minute, ns: parseTime(minute) };
  const micros = Math.round(Number(text.slice(17, -3)) * 1e6);
  return lastMinute.ns === undefined ? undefined : lastMinute.ns + BigInt(micros * 1000);
}

const { builtins } = pg.types;
/** How columns arrive. `numeric` stays a string, so that money stays exact. */
const types = new pg.TypeOverrides();
types.setTypeParser(builtins.INT8, Number);
types.setTypeParser(builtins.TIMESTAMPTZ, parseStoredTime);
types.setTypeParser(builtins.DATE, String);
types.setTypeParser(builtins.UUID, (uuid) => uuid.replaceAll('-', ''));
types.setTypeParser(builtins.BYTEA, (bytes) => bytes.slice('\\x'.length));

/** Rows give times as nanoseconds, dates as `YYYY-MM-DD`, and `uuid` and `bytea` as plain hex. */
export function openPool(url: string, size: number, log: Logger): Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max: size,
    types,
    application_name: 'spanledger',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  });
  // Without a listener a dropped connection ends the process. One that is in use reports through its query.
  pool.on('error', (error) => log.debug({ exception: error.message }, 'an idle database connection was lost'));
  pool.on('connect', (client) => client.on('error', () => {}));
  return pool;
}

export interface TransactionOptions {
  /** For the whole transaction; 0 for none. */
  timeoutMs: number;
  /** For each wait for a lock. */
  lockTimeoutMs?: number;
  /** One unchanging view of the data, and no writes. */
  snapshot?: boolean;
}

/** Limits are set inside the transaction, never on the session, so that a pooler may hand the connection on. */
function begin({ timeoutMs, lockTimeoutMs, snapshot }: TransactionOptions): string {
  const limitMs = Math.ceil(timeoutMs);
  return `BEGIN ISOLATION LEVEL ${snapshot ? 'REPEATABLE READ READ ONLY' : 'READ COMMITTED'};
    SET LOCAL statement_timeout = ${limitMs};
    SET LOCAL idle_in_transaction_session_timeout = ${limitMs};
    ${lockTimeoutMs ? `SET LOCAL lock_timeout = ${lockTimeoutMs};` : ''}
    SET LOCAL jit = off`;
}

export async function transaction<Result>(
  pool: Pool,
  options: TransactionOptions,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect();
  const cut = () => client.connection.stream.destroy(new Error(`no answer within ${options.timeoutMs} ms`));
  const timer = options.timeoutMs > 0 ? setTimeout(cut, options.timeoutMs + SILENCE_GRACE_MS) : undefined;
  let broken = false;
  try {
    await client.query(begin(options));
    const result = await work(client);
    await client.query('COMMIT');
    return result;
  } catch (error) {
    // After a failover the old primary is read-only for good, so only a new connection can find the new one.
    broken = codeOf(error) === READ_ONLY;
    await client.query('ROLLBACK').catch(() => {
      broken = true;
    });
    throw error;
  } finally {
    clearTimeout(timer);
    client.release(broken);
  }
}

const READ_ONLY = '25006';
const MIN_SERVER_VERSION = 15;

/** The URL without its password or parameters, fit for a message. */
function describe(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // A password with a bare / ? or # in it is taken for the port and the path.
  const isSplitRight = parsed?.host && !`${parsed.pathname}${parsed.search}${parsed.hash}`.includes('@');
  return isSplitRight ? `${parsed.host}${parsed.pathname}` : 'database.url';
}

/** Fails with one sentence when the database cannot serve. */
export async function checkDatabase(pool: Pool, url: string): Promise<void> {
  const refuse = (problem: string, advice: string) =>
    new OperatorError(`The database at ${describe(url)} ${problem}: ${advice}.`);
  const sql = `SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding`;
  // pg throws at once, not through its promise, on a URL that it cannot parse or a certificate file that is missing.
  const ask = async () => pool.query<{ major: number; encoding: string }>(sql);
  const { rows } = await ask().catch((error: unknown) => {
    const setting = 'database.url or SPANLEDGER_DATABASE_URL';
    if (codeOf(error) === 'ERR_INVALID_URL' || error instanceof URIError) {
      const advice = 'check its port, and percent-encode any / ? # or % in its password';
      throw new OperatorError(`The URL in ${setting} is not valid: ${advice}.`, { exitCode: 2 });
    }
    if (error instanceof pg.DatabaseError)
      throw refuse(`refused the connection (${error.message})`, `check ${setting}`);
    throw refuse(`cannot be reached (${messageOf(error)})`, `check that Postgres is running, and check ${setting}`);
  });
  const { major = 0, encoding } = rows[0] ?? {};
  if (major < MIN_SERVER_VERSION) throw refuse(`is Postgres ${major}`, `use ${MIN_SERVER_VERSION} or later`);
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    throw refuse(`has the encoding ${encoding}`, `create one with ENCODING 'UTF8', which can hold any sender's text`);
  }
}
