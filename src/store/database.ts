import pg from 'pg';
import { codeOf } from '../model/errors.js';
import { parseTime } from '../model/time.js';
import type { Logger } from '../runtime/logger.js';
import { startHeartbeat } from './heartbeat.js';

export type Client = pg.PoolClient;

/** A pool, or a share of one. */
export interface Pool {
  connect(): Promise<Client>;
  server?: Server;
}

export const CONNECT_TIMEOUT_MS = 3000;
/** How long past its own time limit a server may stay silent before its connection is cut. */
const SILENCE_GRACE_MS = 1000;
const KEEP_ALIVE_MS = 10_000;
/** The server's own limits on a silent client. `silent-links.ts` acts sooner, where it can see the transaction. */
const MAX_IDLE_MS = 30_000;
const MAX_UNREAD_MS = 10_000;
const READ_ONLY = '25006';

/** What the SQL and the parsers here rely on, and a server, database or role may have set otherwise. */
const ASSUMED = `
  SET LOCAL DateStyle = 'ISO, YMD';
  SET LOCAL IntervalStyle = postgres;
  SET LOCAL TimeZone = 'UTC';
  SET LOCAL bytea_output = hex;
  SET LOCAL extra_float_digits = 1;
  SET LOCAL standard_conforming_strings = on;
  SET LOCAL array_nulls = on;
  SET LOCAL transform_null_equals = off;
  SET LOCAL jit = off`;

/** Every value but `off` waits for the server's own disk, and the choice among those is the operator's. */
const COMMIT = `
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
  COMMIT`;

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

/** How to reach a database, and what was found there. */
export interface Server {
  connection: pg.ClientConfig;
  major?: number;
  /** Where the tables are. */
  schema?: string;
}

/** Why a connection was cut. What silenced it has probably silenced the idle ones too. */
export class Silence extends Error {}

/** In a `transaction`, rows give times as nanoseconds, dates as `YYYY-MM-DD`, and `uuid` and `bytea` as plain hex. */
export function openPool(server: Server, size: number, log: Logger): pg.Pool & Pool {
  const pool = new pg.Pool({
    ...server.connection,
    max: size,
    types,
    application_name: 'spanledger',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
  });
  // Without a listener a dropped connection ends the process. One that is in use reports through its query.
  pool.on('error', (error) => log.debug({ exception: error.message }, 'an idle database connection was lost'));
  pool.on('connect', (client) => client.on('error', () => {}));
  return Object.assign(pool, { server });
}

export interface TransactionOptions {
  /** For the whole transaction; 0 for none. */
  timeoutMs: number;
  /** For each wait for a lock. */
  lockTimeoutMs?: number;
  /** One unchanging view of the data, and no writes. */
  snapshot?: boolean;
}

/** All is set inside the transaction, never on the session, so that a pooler may hand the connection on. */
function begin({ timeoutMs, lockTimeoutMs = 0, snapshot }: TransactionOptions, server: Server | undefined): string {
  const limitMs = Math.ceil(timeoutMs);
  const { major = 0, schema } = server ?? {};
  return `BEGIN ISOLATION LEVEL ${snapshot ? 'REPEATABLE READ READ ONLY' : 'READ COMMITTED'};
    SET LOCAL statement_timeout = ${limitMs};
    SET LOCAL idle_in_transaction_session_timeout = ${Math.min(limitMs || MAX_IDLE_MS, MAX_IDLE_MS)};
    SET LOCAL lock_timeout = ${lockTimeoutMs};
    ${major >= 17 ? 'SET LOCAL transaction_timeout = 0;' : ''}
    ${snapshot ? '' : `SET LOCAL tcp_user_timeout = ${MAX_UNREAD_MS};`}
    ${schema ? `SET LOCAL search_path = ${pg.escapeIdentifier(schema)};` : ''}
    ${ASSUMED}`;
}

export async function transaction<Result>(
  pool: Pool,
  options: TransactionOptions,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect();
  const cut = () => client.connection.stream.destroy(new Silence(`no answer within ${options.timeoutMs} ms`));
  const timer = options.timeoutMs > 0 ? setTimeout(cut, options.timeoutMs + SILENCE_GRACE_MS) : undefined;
  const heartbeat = startHeartbeat(client);
  let broken = false;
  try {
    const result = await client
      .query(`${begin(options, pool.server)}; ${heartbeat.first}`)
      .then(() => work(client))
      .finally(heartbeat.stop);
    await client.query(options.snapshot ? 'COMMIT' : COMMIT);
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
    heartbeat.forget();
    client.release(broken);
  }
}
