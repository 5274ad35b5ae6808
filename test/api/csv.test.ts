import { expect, test } from 'vitest';
import { prefersCsv } from '../../src/api/csv.js';
import { toCsv } from '../../src/model/csv.js';

test.each([
  ['plain', 'plain'],
  [null, ''],
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['@name', "'@name"],
  [' =1', "' =1"],
  ['＝1', "'＝1"],
  ['\t1', `"'\t1"`],
  ['a,"b"\nc', '"a,""b""\nc"'],
  [-0.5, '-0.5'],
  [1e-12, '0.000000000001'],
  [1234567, '1234567'],
])('%j is written as %j', (cell, expected) => {
  expect(toCsv(['key'], [{ key: cell }])).toBe(`key\r\n${expected}\r\n`);
});

test.each([
  [undefined, false],
  ['*/*', false],
  ['Text/CSV; charset=utf-8', true],
  ['application/json, text/csv', false],
  ['application/json;q=0.5, text/csv', true],
  ['text/csv;q=0', false],
])('Accept: %s asks for CSV: %s', (accept, expected) => {
  expect(prefersCsv(accept)).toBe(expected);
});
