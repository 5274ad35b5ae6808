import { readdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import pg from 'pg';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { migrate } from '../../src/store/migrate.js';
import { FREE_PORTS, runCli, serve, temporaryFolder } from '../support/cli.js';
import { emptyDatabaseForTest } from '../support/daemon.js';
import { cluster } from '../support/database.js';

const FILES = readdirSync(packagePath('migrations')).sort();

test('two daemons that start together apply each migration once', async () => {
  const env = { SPANLEDGER_DATABASE_URL: (await emptyDatabaseForTest()).url };
  const daemons = await Promise.all([serve(env), serve(env)]);
  expect(daemons.flatMap((daemon) => daemon.logs()).flatMap((record) => record.migrations ?? [])).toEqual(FILES);
  for (const daemon of daemons) expect((await daemon.get('/v1/traces')).status).toBe(200);
});

/** Runs `times` migrations of the folder at once, each on a connection of its own. */
async function migrateAtOnce(database, folder, times) {
  const pool = new pg.Pool({ connectionString: database.url, max: times }).on('error', () => {});
  return Promise.all(Array.from({ length: times }, () => migrate(pool, folder))).finally(() => pool.end());
}

test('migrations that overlap in time wait for each other', async () => {
  const [database, folder] = [await emptyDatabaseForTest(), await temporaryFolder()];
  await writeFile(join(folder, '0001_slow.sql'), 'CREATE TABLE slow (); SELECT pg_sleep(0.2)');
  expect((await migrateAtOnce(database, folder, 4)).flat()).toEqual(['0001_slow.sql']);
});

test('a failed migration leaves the database as it was', async () => {
  const [database, folder] = [await emptyDatabaseForTest(), await temporaryFolder()];
  await writeFile(join(folder, '0001_good.sql'), 'CREATE TABLE good ()');
  await writeFile(join(folder, '0002_bad.sql'), 'SELECT 1 / 0');
  await expect(migrateAtOnce(database, folder, 1)).rejects.toThrow('division by zero');
  expect(await database.query(`SELECT to_regclass('good') AS found`)).toEqual([{ found: null }]);
});

test('migrate applies what is missing, and a newer database is refused by name', async () => {
  const database = await emptyDatabaseForTest();
  const env = { ...FREE_PORTS, SPANLEDGER_DATABASE_URL: database.url };
  expect(JSON.parse((await runCli(['migrate', '--json'], { env })).stdout)).toMatchObject({ applied: FILES });
  const stdout = cluster ? expect.stringMatching(/^The database is up to date\.\n/) : 'The database is up to date.\n';
  expect(await runCli(['migrate'], { env })).toEqual({ code: 0, stdout, stderr: '' });

  await database.query(`INSERT INTO spanledger_migrations (name) VALUES ('9999_future.sql')`);
  for (const command of ['serve', 'migrate']) {
    const stderr = expect.stringMatching(/^The database is newer .* 9999_future\.sql: upgrade Spanledger\.\n$/);
    expect(await runCli([command], { env })).toMatchObject({ code: 1, stderr });
  }
});

test('migrate works on a data folder, with or without its daemon running', async () => {
  const env = { SPANLEDGER_DATA_DIR: await temporaryFolder() };
  expect(await runCli(['migrate'], { env })).toMatchObject({ code: 0, stdout: `Applied ${FILES.join(', ')}.\n` });
  const daemon = await serve(env);
  expect(await runCli(['migrate'], { env })).toMatchObject({ code: 0, stdout: 'The database is up to date.\n' });
  expect((await daemon.get('/v1/traces')).status).toBe(200);
});
