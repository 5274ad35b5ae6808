import { appendFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { clusterPath } from '../../dist/embedded/cluster.js';
import { startEmbeddedPostgres } from '../../dist/embedded/server.js';
import { createLogger } from '../../dist/runtime/logger.js';

/** A throwaway embedded Postgres, and a scratch folder that goes with it. */
export async function startPostgres(cleanup, { connections } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'spanledger-sandbox-'));
  cleanup.add(() => rm(folder, { recursive: true, force: true }));
  const start = () => startEmbeddedPostgres({ dataDir: folder, log: createLogger({ level: 'error', env: 'test' }) });
  if (connections) {
    await (await start()).stop();
    await appendFile(join(clusterPath(folder), 'postgresql.conf'), `max_connections = ${connections}\n`);
  }
  const server = await start();
  cleanup.add(() => server.stop());

  async function connect(url) {
    const client = new pg.Client(url);
    // A lost connection fails the next query, which is where it is reported.
    client.on('error', () => {});
    await client.connect();
    cleanup.add(() => client.end());
    return { url, query: async (sql, values) => (await client.query(sql, values)).rows };
  }

  const admin = await connect(server.url);
  let databases = 0;
  return {
    folder,
    query: admin.query,
    async createDatabase() {
      const name = `sandbox_${++databases}`;
      await admin.query(`CREATE DATABASE ${name}`);
      return connect(Object.assign(new URL(server.url), { pathname: name }).href);
    },
  };
}
