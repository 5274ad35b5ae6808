import fc from 'fast-check';
import { expect, test } from 'vitest';
import { timeBar } from '../../src/cli/bars.js';
import { showCost, showDuration } from '../../src/cli/figures.js';
import { inTreeOrder } from '../../src/cli/span-order.js';
import { cutToWidth, widthOf, wrapToWidth } from '../../src/cli/text-width.js';
import { typedTime } from '../../src/cli/time-argument.js';

test.each([
  ['plain', 5],
  ['日本語', 6],
  ['한글ｱ', 5],
  ['e\u0301', 1],
  ['👩‍👩‍👧🇯🇵❤️', 6],
  ['a\u200bb', 2],
])('%s takes %i columns', (text, width) => expect(widthOf(text)).toBe(width));

test('a long text fills every line, and loses no word', () => {
  expect(wrapToWidth('wörd one '.repeat(3000), 17)).toEqual(Array(1500).fill('wörd one wörd one'));
});

test('wrapped lines keep the indent', () => {
  expect(wrapToWidth('  one two three', 10)).toEqual(['  one two', '  three']);
});

test('a cut or a wrap never splits a character', () => {
  expect(cutToWidth('日本語です', 6)).toBe('日本…');
  expect(cutToWidth('👩‍👩‍👧👩‍👩‍👧', 3)).toBe('👩‍👩‍👧…');
  expect(wrapToWidth('one two 日本語です', 7)).toEqual(['one two', '日本語', 'です']);
});

test.each([
  ['24h', 'Asia/Tokyo', '2026-03-01T20:00:00.000Z'],
  ['2026-03-02', 'UTC', '2026-03-02T00:00:00.000Z'],
  ['2026-03-02', 'Asia/Kolkata', '2026-03-01T18:30:00.000Z'],
  ['2026-03-02T09:00:00Z', 'Asia/Kolkata', '2026-03-02T09:00:00.000Z'],
  ['2026-03-02 09:00+01:00', 'Asia/Kolkata', '2026-03-02T08:00:00.000Z'],
  ['today', 'Asia/Tokyo', '2026-03-02T15:00:00.000Z'],
  ['Yesterday', 'UTC', '2026-03-01T00:00:00.000Z'],
  ['9:30', 'America/New_York', '2026-03-02T14:30:00.000Z'],
  ['2026-03-29 12:00', 'Europe/Berlin', '2026-03-29T10:00:00.000Z'],
  // That day begins at 01:00.
  ['2026-09-06', 'America/Santiago', '2026-09-06T04:00:00.000Z'],
])('%s in %s is %s', (text, zone, instant) => {
  expect(typedTime(text, zone, Date.parse('2026-03-02T20:00:00Z'))).toBe(instant);
});

test('a duration rounds into its next unit', () => {
  const shown = [0.123, 12.4, 999.7, 59_990, 61_000, 3_599_900, 90_000_000].map(showDuration);
  expect(shown).toEqual(['0.12ms', '12ms', '1.0s', '1m00s', '1m01s', '1h00m', '1d01h']);
});

test.each([
  [{ cost: 0.0035 }, '$0.0035'],
  [{ cost: 0.0035, unpriced: 1 }, '$0.0035+'],
  [{ cost: 0.000001 }, '<$0.0001'],
  [{ unpriced: 1 }, 'unpriced'],
  [{ unmetered: 1 }, 'unknown'],
  [{ calls: 0 }, '–'],
  [{}, '$0.0000'],
])('the cost of %o is %s', (given, text) => {
  expect(showCost({ cost: 0, calls: 1, unpriced: 0, unmetered: 0, ...given }).text).toBe(text);
});

test('a time bar stands where its span ran', () => {
  expect([timeBar(0, 1, 4), timeBar(0.5, 0.875, 4), timeBar(1, 1, 4)]).toEqual(['━━━━', '  ━╸', '   ╺']);
});

test('any parents give every span once, after the parent that it is shown under', () => {
  const property = fc.property(fc.array(fc.option(fc.nat(12)), { maxLength: 10 }), (parents) => {
    const spans = parents.map((parent, id) => ({ id: `${id}`, parent_span_id: parent === null ? null : `${parent}` }));
    const order = inTreeOrder(spans);
    expect(order.map(({ span }) => span.id).sort()).toEqual(spans.map(({ id }) => id));
    for (const [index, { span, parent, detached }] of order.entries()) {
      expect(order.indexOf(parent)).toBeLessThan(index);
      if (!detached) expect(parent?.span.id ?? null).toBe(span.parent_span_id);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a chain of 50,000 spans does not overflow the stack', () => {
  const spans = Array.from({ length: 50_000 }, (_, id) => ({ id: `${id}`, parent_span_id: id ? `${id - 1}` : null }));
  expect(inTreeOrder(spans).at(-1).depth).toBe(49_999);
});
