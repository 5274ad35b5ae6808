import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { startDaemon } from '../../src/daemon.js';
import { createLogger } from '../../src/runtime/logger.js';
import { workersByTable } from './citus.js';
import { clientOf } from './client.js';
import { cluster, createDatabase } from './database.js';

/**
 * A daemon in this process, on free ports. It gets a database of its own unless `database` is given.
 * `settings` is what a settings file would hold.
 */
export async function startTestDaemon(settings = {}, database?) {
  const own = database ? undefined : await createDatabase();
  const db = database ?? own;
  const logs = [];
  const log = createLogger({ level: 'debug', env: 'test' }, { write: (line) => logs.push(JSON.parse(line)) });
  const given = {
    ...settings,
    database: { url: db.url, commit_timeout_ms: 30_000, ...settings.database },
    grpc: { port: 0, ...settings.grpc },
    http: { port: 0, ...settings.http },
  };
  const daemon = await startDaemon(settingsFrom(given, {}), log).catch(async (error) => {
    await own?.drop();
    throw error;
  });
  // Otherwise a run on Citus could pass without touching a worker.
  if (own && cluster) {
    const workers = own.workerUrls.length;
    expect(await workersByTable(own)).toMatchObject({ traces: workers, spans: workers });
  }
  return {
    ...daemon,
    ...clientOf(daemon),
    database: db,
    logs,
    /** Waits until the aggregator has nothing to do within the next minute. */
    settled: () =>
      expect
        .poll(() => db.query(`SELECT id FROM trace_marks WHERE settle_at < now() + interval '1 minute'`))
        .toEqual([]),
    /** Stops the daemon and drops its own database. `stop` alone keeps the database. */
    async dispose() {
      await daemon.stop();
      await own?.drop();
    },
  };
}

/** One daemon for all the tests of a file. */
export function useDaemon(settings = {}) {
  const daemon = {};
  beforeAll(async () => {
    Object.assign(daemon, await startTestDaemon(settings));
  });
  afterAll(() => daemon.dispose?.());
  return daemon;
}

/** A daemon for the running test alone. */
export async function daemonForTest(settings = {}, database?) {
  const daemon = await startTestDaemon(settings, database);
  onTestFinished(() => daemon.dispose());
  return daemon;
}

export const emptyDatabaseForTest = () => databaseForTest({ empty: true });

export async function databaseForTest(options?) {
  const database = await createDatabase(options);
  onTestFinished(() => database.drop());
  return database;
}
