// An open transaction shows that its daemon is alive by counting up in its application_name, which every other
// connection can read, also behind a pooler: `spanledger PROCESS TRANSACTION BEAT`.
import { randomBytes } from 'node:crypto';
import type { PoolClient } from 'pg';

const BEAT_MS = 1000;
const PROCESS = randomBytes(6).toString('hex');

/** Matches such a name. Its groups are the transaction and the process. */
export const HEARTBEAT_PATTERN = '^(spanledger ([0-9a-f]{12}) [0-9]+) [0-9]+$';

const transactions = new WeakMap<PoolClient, string>();
let begun = 0;

/** The name, without its beat, of the transaction that is open on this connection. */
export const transactionOn = (client: PoolClient): string | undefined => transactions.get(client);

export function startHeartbeat(client: PoolClient) {
  const name = `spanledger ${PROCESS} ${++begun}`;
  transactions.set(client, name);
  let beats = 0;
  const next = () => `SET LOCAL application_name = '${name} ${beats++}'`;
  // What fails a beat fails the transaction's next statement too.
  const beat = () => void client.query(next()).catch(() => {});
  const timer = setInterval(() => {
    client.off('drain', beat);
    if ('readyForQuery' in client && client.readyForQuery) beat();
    else client.once('drain', beat);
  }, BEAT_MS);
  return {
    /** The statement of the first beat, to be sent with BEGIN. */
    first: next(),
    /** Before the transaction's last statement, and `forget` after it. */
    stop() {
      clearInterval(timer);
      client.off('drain', beat);
    },
    forget: () => transactions.delete(client),
  };
}
