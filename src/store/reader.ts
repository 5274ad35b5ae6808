import { Refusal } from '../model/errors.js';
import { type Client, type Pool, transaction } from './database.js';
import { isStatementFault, isTimeout } from './sql-state.js';

/** Runs one request's queries on one view of the data, within the time limit. */
export type Reader = <Result>(work: (client: Client) => Promise<Result>) => Promise<Result>;

/** `pool` is the API's own, so that a slow query never holds a connection that ingest needs. */
export function createReader(pool: Pool, timeoutMs: number): Reader {
  return (work) =>
    transaction(pool, { timeoutMs, snapshot: true }, work).catch((error: unknown) => {
      if (error instanceof Refusal || error instanceof TypeError || isStatementFault(error)) throw error;
      const message = isTimeout(error)
        ? `The query took longer than database.query_timeout_ms (${timeoutMs}). Narrow it with from and to.`
        : 'The database does not answer now. Try again shortly.';
      throw new Refusal('internal.unavailable', message, { cause: error });
    });
}
