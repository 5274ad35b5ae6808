import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createHintSearch } from '../../src/redact/hint-search.js';

test('the search finds just the hints that a plain search finds, however they overlap', () => {
  const word = (maxLength) => fc.string({ unit: fc.constantFrom(...'abAB-'), maxLength });
  const groupsOfHints = fc.array(fc.array(word(4), { maxLength: 3 }), { maxLength: 5 });
  // A long text is read in halves, so a word is put at every place in one.
  const sparse = fc.tuple(fc.nat(20), word(5), fc.nat(20)).map(([a, text, b]) => 'x'.repeat(a) + text + 'x'.repeat(b));
  const property = fc.property(groupsOfHints, fc.oneof(word(12), sparse), (groups, text) => {
    const occurs = (hint) => text.toLowerCase().includes(hint.toLowerCase());
    const expected = groups.reduce((bits, hints, group) => bits + (hints.some(occurs) ? 2 ** group : 0), 0);
    expect(createHintSearch(groups)(text)).toBe(expected);
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});

test('a hint is found wherever it lies in a text that is read in pieces', () => {
  const search = createHintSearch([['secret'], ['key'], ['absent']]);
  for (const edge of [8192, 16_384]) {
    for (let at = edge - 20; at < edge + 10; at++) {
      expect(search(`${'ж'.repeat(at)}SECRET`)).toBe(1);
      expect(search(`${'x'.repeat(at)}secret${'x'.repeat(9000)}key`)).toBe(3);
      expect(search('x'.repeat(at))).toBe(0);
    }
  }
});

test('a hint that is longer than a piece is found too', () => {
  const hint = 'k'.repeat(9000);
  const search = createHintSearch([[hint]]);
  expect(search('x'.repeat(40_000) + hint)).toBe(1);
  expect(search('x'.repeat(40_000) + hint.slice(1))).toBe(0);
});
