import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createLogger } from '../../src/observe/logger.js';
import { startEmbeddedPostgres } from '../../src/store/embedded/server.js';
import { prepareCluster } from './citus.js';
import { dropEverywhere } from './sql.js';

/** One Postgres for the whole run, unless SPANLEDGER_TEST_DATABASE_URL names one. */
export default async function setUp(project) {
  const givenUrl = process.env.SPANLEDGER_TEST_DATABASE_URL;
  if (givenUrl) {
    const cluster = await prepareCluster(givenUrl);
    project.provide('serverUrl', givenUrl);
    project.provide('cluster', cluster);
    return cluster && (() => dropEverywhere(cluster.nodeUrls, cluster.template));
  }
  const dataDir = await mkdtemp(join(tmpdir(), 'spanledger-tests-'));
  const server = await startEmbeddedPostgres({ dataDir, log: createLogger({ level: 'error', env: 'test' }) });
  project.provide('serverUrl', server.url);
  return async () => {
    await server.stop();
    await rm(dataDir, { recursive: true, force: true });
  };
}
