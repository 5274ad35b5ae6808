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
