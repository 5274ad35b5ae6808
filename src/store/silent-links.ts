// When a host dies or a database fails over, no reset is sent: each end waits for the other, and the locks stay.
// Time limits cannot tell that from slow work, and Postgres applies none while it waits for the rows of a COPY.
// So each daemon looks at the server's side of every transaction, over another connection.
import type { Socket } from 'node:net';
import type { Logger } from '../runtime/logger.js';
import { type Client, type Pool, Silence, transaction } from './database.js';
import { HEARTBEAT_PATTERN, transactionOn } from './heartbeat.js';

export const LOOK_INTERVAL_MS = 2000;
const LOOK_TIMEOUT_MS = 1000;
/** Two intervals where both ends can be seen, and three where another daemon may only be busy. */
const OWN_SILENCE_MS = 3500;
const OTHERS_SILENCE_MS = 5500;

interface Backend {
  pid: number;
  name: string;
  transaction: string;
  process: string;
  /** Null for a backend that is working, or that belongs to a role which this one may not end. */
  waitsFor: 'ClientRead' | 'ClientWrite' | 'Lock' | null;
  copiedBytes: number | null;
}

const BACKENDS = `
  SELECT a.pid, application_name AS name, parts[1] AS transaction, parts[2] AS process, bytes_processed AS "copiedBytes",
    CASE WHEN NOT pg_has_role(usesysid, 'USAGE') THEN NULL
      WHEN wait_event IN ('ClientRead', 'ClientWrite') THEN wait_event
      WHEN wait_event_type = 'Lock' THEN 'Lock' END AS "waitsFor"
  FROM pg_stat_activity a LEFT JOIN pg_stat_progress_copy USING (pid), regexp_match(application_name, $1) AS parts
  WHERE a.datname = current_database() AND parts IS NOT NULL`;

/** By name too, so that one which has moved on since it was seen is spared. */
const TERMINATE = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE pid = ANY ($1) AND application_name = ANY ($2) AND pg_has_role(usesysid, 'USAGE')`;

/** Gives the work of a periodic job, which ends the transactions whose link is silent. `clients` are this daemon's. */
export function watchLinks(pool: Pool, clients: Set<Client>, log: Logger): () => Promise<void> {
  function ask(sql: string, values: unknown[]) {
    const attempt = () =>
      transaction(pool, { timeoutMs: LOOK_TIMEOUT_MS }, (client) => client.query<Backend>(sql, values));
    // After a failover this connection is silent too, and the next is a new one.
    return attempt().catch((error: unknown) => (error instanceof Silence ? attempt() : Promise.reject(error)));
  }
  /** When each sign of life was first seen. A new sign is a new key. */
  let firstSeen = new Map<string, number>();

  return async () => {
    const own = new Map(Array.from(clients, (client) => [transactionOn(client), client]));
    const askedAtMs = performance.now();
    const { rows: backends } = await ask(BACKENDS, [HEARTBEAT_PATTERN]);
    const before = firstSeen;
    firstSeen = new Map();
    function unchangedMs(...signs: unknown[]): number {
      const key = signs.join();
      const sinceMs = before.get(key) ?? performance.now();
      firstSeen.set(key, sinceMs);
      return askedAtMs - sinceMs;
    }

    // This daemon's own are timed too, for when their connection has been cut and the server has not heard of it.
    const silent = backends.filter(
      ({ transaction, name, waitsFor, copiedBytes }) =>
        waitsFor === 'ClientRead' && unchangedMs(name, copiedBytes) > OTHERS_SILENCE_MS && !own.has(transaction),
    );
    for (const [name, client] of own) {
      if (!name || transactionOn(client) !== name) continue;
      const backend = backends.find(({ transaction }) => transaction === name);
      const socket = client.connection.stream as Socket;
      const isServersTurn = backend && !backend.waitsFor?.startsWith('Client');
      if (isServersTurn || socket.readableLength > 0) continue;
      if (unchangedMs(name, socket.bytesRead, socket.bytesWritten, backend?.copiedBytes) <= OWN_SILENCE_MS) continue;
      socket.destroy(new Silence('the connection to the database went silent'));
      if (backend) silent.push(backend);
    }
    if (silent.length === 0) return;

    // Those of the same daemon that are next in line would each take the locks, and keep them as long again.
    const inLine = backends.filter(
      ({ process, waitsFor }) => waitsFor === 'Lock' && silent.some((backend) => backend.process === process),
    );
    const ended = [...silent, ...inLine];
    const { rowCount } = await ask(TERMINATE, [ended.map(({ pid }) => pid), ended.map(({ name }) => name)]);
    if (rowCount) log.warn({ transactions: rowCount }, 'rolled back transactions whose connection had gone silent');
  };
}
