import fc from 'fast-check';
import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { attributesToJson } from '../../src/model/value.js';
import { copyRows } from '../../src/store/copy.js';
import { createDatabase } from '../support/database.js';

let database;
let client;
beforeAll(async () => {
  database = await createDatabase();
  client = new pg.Client(database.url);
  await client.connect();
  await client.query(`SET timezone = 'UTC'`);
});
afterAll(async () => {
  await client?.end();
  await database?.drop();
});

/** Copies values into a column of the type with the writer's method, and returns them as Postgres prints them. */
async function roundTrip(type, method, values) {
  await client.query(`DROP TABLE IF EXISTS sample; CREATE TABLE sample (position integer, value ${type})`);
  const writeRow = (writer, [position, value]) => {
    writer.integer(position);
    writer[method](value);
  };
  await copyRows(client, { table: 'sample', columns: ['position', 'value'], writeRow }, values.entries());
  const { rows } = await client.query('SELECT value::text FROM sample ORDER BY position');
  return rows.map((row) => row.value);
}

const COLUMNS = {
  'numeric money': [
    [0n, '0.000000000000'],
    [1n, '0.000000000001'],
    [3_500_000_000n, '0.003500000000'],
    [10n ** 16n, '10000.000000000000'],
    [123_456_789_012_345_678_901_234_567n, '123456789012345.678901234567'],
    [-1_250_000_000_000n, '-1.250000000000'],
    [null, null],
  ],
  'bigint bigint': [
    [0, '0'],
    [2 ** 31, '2147483648'],
    [2 ** 32 + 5, '4294967301'],
    [Number.MAX_SAFE_INTEGER, '9007199254740991'],
    [-1, '-1'],
    [null, null],
  ],
  'timestamptz timestamp': [
    [0n, '1970-01-01 00:00:00+00'],
    [946_684_799_999_999_999n, '1999-12-31 23:59:59.999999+00'],
    [1_700_000_000_123_456_789n, '2023-11-14 22:13:20.123456+00'],
    [2n ** 63n - 1n, '2262-04-11 23:47:16.854775+00'],
    [2n ** 64n - 1n, '2554-07-21 23:34:33.709551+00'],
    [null, null],
  ],
  'date date': ['1970-01-01', '2000-01-01', '2024-02-29', '2262-04-11'].map((day) => [day, day]),
  'text text': ['', 'tab\t\\N\n', 'żółć 🦉', '語'.repeat(4096), '語'.repeat(100_000), null].map((text) => [text, text]),
  'jsonb jsonb': [['{"b":"é","a":[1]}', '{"a": [1], "b": "é"}']],
  'uuid hex': [['000102030405060708090a0b0c0d0eff', '00010203-0405-0607-0809-0a0b0c0d0eff']],
  'bytea hex': [
    ['00ff00ff00ff00ff', '\\x00ff00ff00ff00ff'],
    [null, null],
  ],
  'boolean boolean': [true, false, null].map((value) => [value, value === null ? null : String(value)]),
  'smallint smallint': [
    [999, '999'],
    [null, null],
  ],
};

test.each(Object.entries(COLUMNS).map(([key, pairs]) => [...key.split(' '), pairs]))(
  'a %s column holds exactly what was written',
  async (type, method, pairs) => {
    const values = pairs.map(([value]) => value);
    expect(await roundTrip(type, method, values)).toEqual(pairs.map(([, printed]) => printed));
  },
);

test('any amount of money arrives to the pico-dollar', async () => {
  const amount = fc
    .tuple(fc.bigInt(-(10n ** 9n), 10n ** 9n), fc.bigInt(0n, 24n))
    .map(([digits, zeros]) => digits * 10n ** zeros);
  const amounts = fc.sample(amount, { seed: 12, numRuns: 2000 });
  const printed = await roundTrip('numeric', 'money', amounts);
  expect(printed.map((dollars) => BigInt(dollars.replace('.', '')))).toEqual(amounts);
});

test('any text and any attributes arrive as the plain encoders would write them', async () => {
  const unit = fc.oneof(fc.constantFrom('a', 'Z', '"', '\\', '\n', '\x1f', '\x7f', 'é', '語', '🦉'), fc.constant('e'));
  const text = fc.string({ unit, maxLength: 120, size: 'max' });
  const plain = fc.string({ maxLength: 120, size: 'max' });
  const texts = fc.sample(fc.oneof(text, plain), { seed: 13, numRuns: 1000 });
  expect(await roundTrip('text', 'text', texts)).toEqual(texts);

  const value = fc.oneof(text, plain, fc.bigInt(), fc.double(), fc.boolean(), fc.array(text), fc.constant(null));
  const entries = fc.sample(fc.array(fc.tuple(fc.oneof(text, plain), value)), { seed: 14, numRuns: 500 });
  const maps = entries.map((pairs) => new Map(pairs));
  const stored = await roundTrip('json', 'attributes', maps);
  expect(stored.map((json) => JSON.stringify(JSON.parse(json)))).toEqual(
    maps.map((map) => JSON.stringify(attributesToJson(map))),
  );
});

test('rows that fill many chunks all arrive, and no rows is no error', async () => {
  const texts = Array.from({ length: 3000 }, (_, index) => `${index}`.repeat(index % 200));
  expect(await roundTrip('text', 'text', texts)).toEqual(texts);
  expect(await roundTrip('text', 'text', [])).toEqual([]);
});

const many = Array.from({ length: 50_000 }, (_, index) => index);

test.each([
  ['Postgres refuses an early row', 'bigint UNIQUE', [7, ...many], /duplicate key/],
  ['Postgres refuses the last row', 'bigint UNIQUE', [...many, 7], /duplicate key/],
  ['the first row cannot be encoded', 'bigint', [7n], /BigInt/],
  ['a late row cannot be encoded', 'bigint', [...many, 7n], /BigInt/],
])('when %s, nothing is stored and the connection still works', async (_fault, type, values, message) => {
  await expect(roundTrip(type, 'bigint', values)).rejects.toThrow(message);
  expect((await client.query('SELECT count(*) FROM sample')).rows).toEqual([{ count: '0' }]);
});
