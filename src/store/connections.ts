import type { Socket } from 'node:net';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type Client, openPool, type Pool, type Server, Silence } from './database.js';
import { transactionOn } from './heartbeat.js';
import { LOOK_INTERVAL_MS, watchLinks } from './silent-links.js';

export interface Connections {
  /** Connections for one purpose, so that no purpose can starve another. They close with the database. */
  pool(size: number): Pool;
  /** One connection for checks that end within a second. The watch for silent links needs it too. */
  probes: Pool;
  /** Fails every statement under way, and every later one. What was not committed is rolled back. */
  abandon(): void;
  close(): Promise<void>;
}

/** All of this process's connections to one database. */
export function openConnections(server: Server, log: Logger): Connections {
  const pools: Pool[] = [];
  const clients = new Set<Client>();
  const endings: Promise<void>[] = [];

  function cut(chosen: Iterable<Client>, why: string): void {
    for (const client of chosen) client.connection.stream.destroy(new Error(why));
  }

  function afterError(error: Error): void {
    if (!(error instanceof Silence)) return;
    const idle = Array.from(clients).filter((client) => !transactionOn(client));
    cut(idle, 'another connection to the database went silent');
  }

  function pool(size: number): Pool {
    const opened = openPool(server, size, log);
    opened.on('connect', (client) => clients.add(client.on('error', afterError)));
    opened.on('remove', (client) => clients.delete(client));
    pools.push(opened);
    return opened;
  }

  const probes = pool(1);
  const watch = startBackgroundJob(
    'watching for silent links',
    LOOK_INTERVAL_MS,
    log,
    watchLinks(probes, clients, log),
  );
  const endPools = () => endings.push(...pools.splice(0).flatMap((each) => (each.ending ? [] : [each.end()])));
  return {
    pool,
    probes,
    abandon() {
      endPools();
      cut(clients, 'given up for a stop');
    },
    async close() {
      await watch.stop();
      endPools();
      await Promise.all(endings);
      // A goodbye that is never answered must not keep the process alive.
      for (const client of clients) (client.connection.stream as Socket).unref();
    },
  };
}
