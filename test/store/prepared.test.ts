import { expect, onTestFinished, test } from 'vitest';
import { prepared } from '../../src/store/prepared.js';
import { databaseForTest } from '../support/daemon.js';
import { poolForTest } from '../support/usage.js';

const double = prepared('double', 'SELECT $1::int * 2 AS twice');

test.each([
  ['that greeted it', 0, ['double']],
  ['behind a pooler, which makes up a process id', 1, []],
])('a statement has a name only where a client stays with one server: the server %s', async (_, offset, names) => {
  const client = await poolForTest(await databaseForTest()).connect();
  onTestFinished(() => client.release());
  await client.query('BEGIN');
  client.processID = (await client.query('SELECT pg_backend_pid() AS id')).rows[0].id + offset;
  for (const number of [2, 21]) expect((await double(client, [number])).rows).toEqual([{ twice: number * 2 }]);
  const { rows } = await client.query(`SELECT name FROM pg_prepared_statements WHERE statement LIKE '%twice'`);
  expect(rows.map(({ name }) => name)).toEqual(names);
  await client.query('ROLLBACK');
});
