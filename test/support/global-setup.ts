import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startEmbeddedPostgres } from '../../src/embedded/server.js';
import { createLogger } from '../../src/runtime/logger.js';
import { migrate } from '../../src/store/migrate.js';
import { prepareCluster } from './citus.js';
import { dropEverywhere, newDatabaseName, query, seal, urlOfDatabase } from './sql.js';

/** Copying a database costs less than migrating one. */
async function prepareTemplate(serverUrl) {
  const template = newDatabaseName();
  await query(serverUrl, `CREATE DATABASE ${template}`);
  const pool = new pg.Pool({ connectionString: urlOfDatabase(serverUrl, template) }).on('error', () => {});
  await migrate(pool).finally(() => pool.end());
  await seal([serverUrl], template);
  return template;
}

/** A pooler makes up the process id that it greets a client with. */
async function isPooler(serverUrl) {
  const client = new pg.Client(serverUrl);
  await client.connect();
  const { rows } = await client.query('SELECT pg_backend_pid() AS id').finally(() => client.end());
  return rows[0].id !== client.processID;
}

/** One Postgres for the whole run, unless SPANLEDGER_TEST_DATABASE_URL names one. */
export default async function setUp(project) {
  const givenUrl = process.env.SPANLEDGER_TEST_DATABASE_URL;
  if (givenUrl) {
    const cluster = await prepareCluster(givenUrl);
    const template = cluster?.template ?? (await prepareTemplate(givenUrl));
    project.provide('serverUrl', givenUrl);
    project.provide('cluster', cluster);
    project.provide('isPooled', await isPooler(givenUrl));
    project.provide('template', template);
    return () => dropEverywhere(cluster?.nodeUrls ?? [givenUrl], template);
  }
  const dataDir = await mkdtemp(join(tmpdir(), 'spanledger-tests-'));
  const server = await startEmbeddedPostgres({ dataDir, log: createLogger({ level: 'error', env: 'test' }) });
  project.provide('serverUrl', server.url);
  project.provide('template', await prepareTemplate(server.url));
  return async () => {
    await server.stop();
    await rm(dataDir, { recursive: true, force: true });
  };
}
