import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createLogger } from '../../src/observe/logger.js';
import { startEmbeddedPostgres } from '../../src/store/embedded/server.js';

/** One Postgres for the whole run, unless SPANLEDGER_TEST_DATABASE_URL names one. */
export default async function setUp(project) {
  if (process.env.SPANLEDGER_TEST_DATABASE_URL) {
    project.provide('serverUrl', process.env.SPANLEDGER_TEST_DATABASE_URL);
    return undefined;
  }
  const dataDir = await mkdtemp(join(tmpdir(), 'spanledger-tests-'));
  const server = await startEmbeddedPostgres({ dataDir, log: createLogger({ level: 'error', env: 'test' }) });
  project.provide('serverUrl', server.url);
  return async () => {
    await server.stop();
    await rm(dataDir, { recursive: true, force: true });
  };
}
