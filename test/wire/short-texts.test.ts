import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ShortTexts } from '../../src/wire/short-texts.js';

test('a remembered text is never given for other bytes, however alike they are', () => {
  const texts = new ShortTexts((buffer, start, end) => buffer.toString('hex', start, end));
  // Nearly all one letter, so that many fall into the same slot.
  const alike = fc.tuple(fc.integer({ min: 4, max: ShortTexts.LONGEST }), fc.nat(), fc.nat(2));
  for (const [length, position, byte] of fc.sample(alike, { seed: 15, numRuns: 20_000 })) {
    const buffer = Buffer.alloc(length + 1, 'a');
    buffer[1 + (position % length)] = byte;
    const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
    expect(texts.find(buffer, view, 1, length)).toBe(buffer.toString('hex', 1));
  }
});
