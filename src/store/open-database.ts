import type { Settings } from '../config/settings.js';
import type { Logger } from '../observe/logger.js';
import { type Distribution, distribute } from './citus.js';
import { type Client, checkDatabase, openPool, type Pool } from './database.js';
import { runningEmbeddedUrl, startEmbeddedPostgres } from './embedded/server.js';
import { migrate } from './migrate.js';

export interface Database {
  url: string;
  /** The migrations that were applied on opening. */
  applied: string[];
  /** Undefined without Citus. */
  citus: Distribution | undefined;
  /** Connections for one purpose, so that no purpose can starve another. They close with the database. */
  pool(size: number): Pool;
  /** Fails every statement under way, and every later one. What was not committed is rolled back. */
  abandon(): void;
  close(): Promise<void>;
}

interface OpenOptions {
  /** On Citus, also distributes tables that have rows. */
  moveRows?: boolean;
}

function logDistribution({ distributed, undistributed, shards, workers }: Distribution, log: Logger): void {
  if (distributed.length > 0) log.info({ tables: distributed, shards, workers }, 'distributed the tables');
  if (undistributed.length > 0) {
    log.warn({ tables: undistributed }, 'these tables are on the Citus coordinator alone: run spanledger migrate');
  }
}

/** Starts the embedded Postgres unless there is a URL, checks the database, and brings its schema up to date. */
export async function openDatabase(
  settings: Settings,
  log: Logger,
  { moveRows = false }: OpenOptions = {},
): Promise<Database> {
  const embedded = settings.database.url ? undefined : await startEmbeddedPostgres({ dataDir: settings.data_dir, log });
  const url = embedded?.url ?? settings.database.url;
  const pools: Pool[] = [];
  const clients = new Set<Client>();
  const endings: Promise<void>[] = [];
  const pool = (size: number) => {
    const opened = openPool(url, size, log);
    opened.on('connect', (client) => clients.add(client)).on('remove', (client) => clients.delete(client));
    pools.push(opened);
    return opened;
  };
  const endPools = () => endings.push(...pools.splice(0).map((each) => each.end()));
  function abandon(): void {
    endPools();
    for (const client of clients) client.connection.stream.destroy(new Error('given up for a stop'));
  }
  async function close(): Promise<void> {
    endPools();
    await Promise.all(endings);
    await embedded?.stop();
  }
  try {
    const setUp = pool(1);
    await checkDatabase(setUp, url);
    const applied = await migrate(setUp);
    if (applied.length > 0) log.info({ migrations: applied }, 'migrated the database');
    const citus = await distribute(setUp, { moveRows });
    if (citus) logDistribution(citus, log);
    await pools.pop()?.end();
    return { url, applied, citus, pool, abandon, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** For commands: the same, but where a daemon is running on the data folder, its Postgres is shared. */
export async function joinDatabase(settings: Settings, log: Logger, options?: OpenOptions): Promise<Database> {
  const url = settings.database.url || (await runningEmbeddedUrl(settings.data_dir)) || '';
  return openDatabase({ ...settings, database: { ...settings.database, url } }, log, options);
}
