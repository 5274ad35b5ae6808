import { expect, test } from 'vitest';
import { comparedPeriods } from '../../src/api/usage-periods.js';

test.each([
  [{}, '2024-03-09T12:00Z', '2024-03-10T12:00Z'],
  [{ period: '30d' }, '2024-01-11T12:00Z', '2024-02-10T12:00Z'],
  [{ period: 'today' }, '2024-03-10T00:00Z', '2024-03-11T00:00Z'],
  // Yesterday had 23 hours there.
  [{ period: 'today', tz: 'America/New_York' }, '2024-03-10T05:00Z', '2024-03-11T04:00Z'],
  [{ period: 'today', tz: 'Asia/Kolkata' }, '2024-03-09T18:30Z', '2024-03-10T18:30Z'],
  [{ from: '2024-03-11T11:15:00Z' }, '2024-03-11T10:15Z', '2024-03-11T11:15Z'],
])('at 12:07 on 11 March, %j compares from %s and from %s', (query, earlier, from) => {
  expect(comparedPeriods({ tz: 'UTC', ...query }, Date.parse('2024-03-11T12:07Z'))).toEqual({
    previous: { fromMs: Date.parse(earlier), toMs: Date.parse(from) },
    current: { fromMs: Date.parse(from), toMs: Date.parse('2024-03-11T12:15Z') },
  });
});

test.each([
  [{ period: 'month' }, '2024-02-01T00:00Z', '2024-03-01T00:00Z', '2024-03-11T12:15Z'],
  [{ period: 'month', tz: 'America/New_York' }, '2024-02-01T05:00Z', '2024-03-01T05:00Z', '2024-03-11T12:15Z'],
  [{ period: 'last_month', tz: 'Asia/Kolkata' }, '2023-12-31T18:30Z', '2024-01-31T18:30Z', '2024-02-29T18:30Z'],
  [{ period: 'yesterday', tz: 'America/New_York' }, '2024-03-09T05:00Z', '2024-03-10T05:00Z', '2024-03-11T04:00Z'],
])('at 12:07 on 11 March, %j compares from %s, from %s, and ends at %s', (query, earlier, from, to) => {
  expect(comparedPeriods({ tz: 'UTC', ...query }, Date.parse('2024-03-11T12:07Z'))).toEqual({
    previous: { fromMs: Date.parse(earlier), toMs: Date.parse(from) },
    current: { fromMs: Date.parse(from), toMs: Date.parse(to) },
  });
});
