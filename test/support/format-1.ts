import { cp, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/package.js';
import { migrate } from '../../src/store/migrate.js';
import { cluster, createDatabase } from './database.js';
import { poolForTest } from './usage.js';

const DISTRIBUTED = { traces: 'id', spans: 'trace_id', expired_traces: 'id' };

const fixture = (name) => readFile(packagePath(join('test/store/format-1', name)), 'utf8');

/** A database as format 1 left it, and `[path, answer]` for what that version's API said of the usual rows. */
export async function format1Database(rows = 'rows.sql') {
  const database = await createDatabase({ empty: true });
  onTestFinished(() => database.drop());
  const folder = await mkdtemp(join(tmpdir(), 'migrations-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await cp(packagePath('migrations'), folder, { recursive: true, filter: (path) => !/^00[1-9]/.test(basename(path)) });
  await migrate(poolForTest(database), folder);
  await database.query(await fixture(rows));
  for (const [table, column] of cluster ? Object.entries(DISTRIBUTED) : []) {
    const colocateWith = table === 'traces' ? 'none' : 'traces';
    await database.query('SELECT create_distributed_table($1, $2, colocate_with => $3)', [table, column, colocateWith]);
  }
  return {
    database,
    answers: (await fixture('answers.jsonl'))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}
