import { expect, test } from 'vitest';
import { parseTime } from '../../src/model/time.js';
import { quarterOf } from '../../src/totals/usage-buckets.js';

const QUARTERS = [
  ['1970-01-01T00:00:00Z', '1970-01-01T00:00:00Z'],
  ['2026-03-03T10:14:59.999999999Z', '2026-03-03T10:00:00Z'],
  ['2026-03-03T10:15:00Z', '2026-03-03T10:15:00Z'],
  ['2026-03-03T10:29:59.999999999Z', '2026-03-03T10:15:00Z'],
  ['2026-03-03T10:30:00Z', '2026-03-03T10:30:00Z'],
  ['2262-04-11T23:47:16.854775807Z', '2262-04-11T23:45:00Z'],
];

test.each(QUARTERS)('%s falls into the quarter from %s, whichever time came before', (time, quarter) => {
  for (const [before] of QUARTERS) {
    quarterOf(parseTime(before));
    expect(quarterOf(parseTime(time))).toBe(Date.parse(quarter));
  }
});
