import type { Socket } from 'node:net';
import type pg from 'pg';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type Client, openPool, type Pool, type Server, Silence } from './database.js';
import { transactionOn } from './heartbeat.js';
import { openPools, type Pools, poolSizes } from './pools.js';
import { LOOK_INTERVAL_MS, watchLinks } from './silent-links.js';

export interface Connections extends Pools {
  /** Fails every statement under way, and every later one. What was not committed is rolled back. */
  abandon(): void;
  close(): Promise<void>;
}

/** All of this process's connections to one database. */
export function openConnections(server: Server, log: Logger, sizes = poolSizes(0, 1)): Connections {
  const open: pg.Pool[] = [];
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
    open.push(opened);
    return opened;
  }

  const pools = openPools(pool, sizes);
  const watch = startBackgroundJob(
    'watching for silent links',
    LOOK_INTERVAL_MS,
    log,
    watchLinks(pools.probes, clients, log),
  );
  const endPools = () => endings.push(...open.splice(0).map((each) => each.end()));
  return {
    ...pools,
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
