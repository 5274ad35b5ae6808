import type { QueryResultRow } from 'pg';
import { Refusal } from '../model/errors.js';
import { type Client, type Pool, transaction } from './database.js';
import { isStatementFault, isTimeout } from './sql-state.js';

/** Runs one request's queries on one view of the data, within the time limit. `advice` says how to ask for less. */
export type Reader = <Result>(work: (client: Client) => Promise<Result>, advice?: string) => Promise<Result>;

/** A statement's limit may be this much longer than the time that is left. */
const SLACK_MS = 100;

const clocks = new WeakMap<Client, { limitSetAtMs: number; endsAtMs: number }>();

/**
 * For a read of several statements that may each be slow. Postgres's limit is for one statement, so this lowers it to
 * the time that is left. Otherwise the connection would be cut, as if the database had gone silent.
 */
export async function queryInTime<Row extends QueryResultRow>(client: Client, sql: string, values?: unknown[]) {
  const [clock, nowMs] = [clocks.get(client), performance.now()];
  if (clock && nowMs - clock.limitSetAtMs > SLACK_MS) {
    clock.limitSetAtMs = nowMs;
    await client.query(`SET LOCAL statement_timeout = ${Math.max(1, Math.ceil(clock.endsAtMs - nowMs))}`);
  }
  return (await client.query<Row>(sql, values)).rows;
}

/** `pool` is the API's own, so that a slow query never holds a connection that ingest needs. */
export function createReader(pool: Pool, timeoutMs: number): Reader {
  return (work, advice = 'Narrow it with from and to.') =>
    transaction(pool, { timeoutMs, snapshot: true }, (client) => {
      const nowMs = performance.now();
      if (timeoutMs > 0) clocks.set(client, { limitSetAtMs: nowMs, endsAtMs: nowMs + timeoutMs });
      return work(client).finally(() => clocks.delete(client));
    }).catch((error: unknown) => {
      if (error instanceof Refusal || error instanceof TypeError || isStatementFault(error)) throw error;
      const message = isTimeout(error)
        ? `The query took longer than database.query_timeout_ms (${timeoutMs}). ${advice}`
        : 'The database does not answer now. Try again shortly.';
      throw new Refusal('internal.unavailable', message, { cause: error });
    });
}
