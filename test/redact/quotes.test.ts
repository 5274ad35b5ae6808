import { expect, test } from 'vitest';
import { unquoter } from '../../src/redact/content/quotes.js';

const rest = (given, error) => unquoter([given], [error])?.(error) ?? error;

test.each([
  ['Book the amber ferry for my aunt', "Blocked near 'the amber ferry for my...'", "Blocked near '[WITHHELD]...'"],
  ['{"pier": "seventh lantern quay"}', 'No such pier: seventh lantern quay', 'No such pier: [WITHHELD]'],
  ['Two cabins\nfacing west', String.raw`ValueError('Two cabins\nfacing west')`, "ValueError('[WITHHELD]')"],
  [String.raw`["\u8bf7\u9884\u8ba2\u8239\u7968"]`, '无法处理:请预订船票。', '无法处理:[WITHHELD]。'],
  ['где мой новый заказ', 'где мой новый заказ; да, где мой новый заказ', '[WITHHELD]; да, [WITHHELD]'],
])('an error loses what it quotes of %j', (given, error, expected) => {
  expect(rest(given, error)).toBe(expected);
});

test.each([
  ['{"city": "New York"}', 'No weather for New York'],
  ['{"url": "https://example.com/a/b/c"}', '404 for https://example.com/a/b/c'],
  ['Tell me what is not a fruit', 'Oslo is not a number'],
])('an error keeps the names and few words that it shares with %j', (given, error) => {
  expect(rest(given, error)).toBe(error);
});

// Quadratic work on any of these would outlast the test's time limit.
test.each(['a ', '语', 'a.', '\\'])('half a megabyte of %j is sought in as much', (piece) => {
  const text = `${piece.repeat(500_000 / piece.length)} x y z w`;
  expect(rest(text, text)).toContain('[WITHHELD]');
});
