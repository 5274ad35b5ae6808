import type { Settings } from '../config/settings.js';
import { runningEmbeddedUrl, startEmbeddedPostgres } from '../embedded/server.js';
import type { Logger } from '../runtime/logger.js';
import { type Distribution, distribute } from './citus.js';
import { type Connections, openConnections } from './connections.js';
import { findServer } from './find-server.js';
import { migrate } from './migrate.js';
import { poolSizes } from './pools.js';

export interface Database extends Connections {
  url: string;
  /** The migrations that were applied on opening. */
  applied: string[];
  /** Undefined without Citus. */
  citus: Distribution | undefined;
  /** Says so if the disk of the embedded Postgres is full. */
  whyDiskFails(): Promise<string | undefined>;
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
  const embedded = settings.database.url
    ? undefined
    : await startEmbeddedPostgres({ dataDir: settings.data_dir, port: settings.database.embedded_port, log });
  const url = embedded?.url ?? settings.database.url;
  let connections: Connections | undefined;
  async function close(): Promise<void> {
    await connections?.close();
    await embedded?.stop();
  }
  try {
    const server = await findServer(url, 'database.url or SPANLEDGER_DATABASE_URL', log);
    connections = openConnections(
      server,
      log,
      poolSizes(settings.database.connections, settings.database.query_connections),
    );
    const setUp = connections.tasks;
    const applied = await migrate(setUp);
    if (applied.length > 0) log.info({ migrations: applied }, 'migrated the database');
    const citus = await distribute(setUp, { moveRows });
    if (citus) logDistribution(citus, log);
    return { ...connections, url, applied, citus, whyDiskFails: async () => embedded?.whyDiskFails(), close };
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
