import type { Query } from '../data/query.js';
import { DAY_MS, HOUR_MS, iso } from './time.js';

export const PERIODS = new Map([
  ['1h', { label: 'Last hour', ms: HOUR_MS }],
  ['24h', { label: 'Last 24 hours', ms: DAY_MS }],
  ['7d', { label: 'Last 7 days', ms: 7 * DAY_MS }],
  ['30d', { label: 'Last 30 days', ms: 30 * DAY_MS }],
]);

/** The address keeps a period by name, so that a bookmark moves with the clock. The lists take `from`. */
export function withoutPeriod({ period, ...rest }: Query): Query {
  const known = PERIODS.get(String(period));
  return known && !rest.from && !rest.to ? { ...rest, from: iso(Date.now() - known.ms) } : rest;
}

/** As the API reads it: UTC unless an offset is given. NaN if it is no time. */
export const parseTime = (text: string): number => Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
