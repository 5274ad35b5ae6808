import { Type } from '@sinclair/typebox';
import { msToNs } from '../model/time.js';
import { badFilter, timeRange } from '../server/query-check.js';
import { DAY_MS, dayStartsIn, floorTo, type Period, QUARTER_MS, widen } from '../totals/usage-buckets.js';

export const TimeZone = Type.String({ default: 'UTC', description: 'Whose days are meant, such as Europe/Berlin' });

export function dayStartsOf(tz: string): (ms: number) => number {
  try {
    return dayStartsIn(tz);
  } catch {
    throw badFilter('tz must be the name of a time zone, such as Europe/Berlin or UTC.');
  }
}

export const periodOf = (query: { from?: string; to?: string }): Period => widen(timeRange(query), QUARTER_MS);

export const PERIODS = ['today', '24h', '7d', '30d'] as const;
const DAYS = { '24h': 1, '7d': 7, '30d': 30 };

interface SummaryQuery {
  period?: (typeof PERIODS)[number];
  from?: string;
  to?: string;
  tz: string;
}

/** The period that a summary asks for, and the one that ends where it begins. */
export function comparedPeriods(query: SummaryQuery, nowMs: number): { current: Period; previous: Period } {
  const dayStart = dayStartsOf(query.tz);
  const { fromNs, toNs } = timeRange(query);
  const pair = (earlierMs: number, fromMs: number, toMs: number) => ({
    current: { fromMs, toMs },
    previous: { fromMs: Math.max(earlierMs, widen({}, DAY_MS).fromMs), toMs: fromMs },
  });
  const untilNowMs = floorTo(nowMs, QUARTER_MS) + QUARTER_MS;

  if (fromNs !== undefined || toNs !== undefined) {
    if (query.period) throw badFilter('Give period, or from and to, not both.');
    if (fromNs === undefined) throw badFilter('from is required with to.');
    const { fromMs, toMs } = widen({ fromNs, toNs: toNs ?? msToNs(untilNowMs) }, QUARTER_MS);
    if (toMs < fromMs) throw badFilter('to is required when from is in the future.');
    return pair(fromMs - (toMs - fromMs), fromMs, toMs);
  }
  if (query.period === 'today') {
    const fromMs = dayStart(nowMs);
    return pair(dayStart(fromMs - 1), fromMs, untilNowMs);
  }
  const lengthMs = DAYS[query.period ?? '24h'] * DAY_MS;
  const fromMs = floorTo(nowMs - lengthMs, QUARTER_MS);
  return pair(fromMs - lengthMs, fromMs, untilNowMs);
}
