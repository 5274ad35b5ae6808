import fc from 'fast-check';
import { expect, test } from 'vitest';
import { picoToUsd } from '../../src/model/money.js';

test('any amount becomes the number that is nearest to its decimals', () => {
  const amount = fc.integer({ min: 1, max: 70 }).chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)));
  fc.assert(
    fc.property(amount, (pico) => picoToUsd(pico) === Number(`${pico}e-12`)),
    { seed: 21, numRuns: 20_000 },
  );
  expect(picoToUsd(3_500_000_000n)).toBe(0.0035);
});
