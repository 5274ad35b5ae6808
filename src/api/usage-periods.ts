import { type Static, type TObject, Type } from '@sinclair/typebox';
import { msToNs } from '../model/time.js';
import { badFilter, timeRange } from '../server/query-check.js';
import { choice, timeFilter } from '../server/schema-parts.js';
import { Calendar, PERIODS } from '../totals/calendar.js';
import { DAY_MS, floorTo, type Period, QUARTER_MS, widen } from '../totals/usage-buckets.js';

export const periodParameters = {
  period: Type.Optional(choice(PERIODS, { description: 'In place of from and to' })),
  from: timeFilter('Inclusive, rounded down to a quarter of an hour'),
  to: timeFilter('Exclusive, rounded up to a quarter of an hour'),
  tz: Type.String({ default: 'UTC', description: 'Whose days, weeks and months are meant, such as Europe/Berlin' }),
};

export type PeriodQuery = Static<TObject<typeof periodParameters>>;

export function calendarOf(tz: string): Calendar {
  try {
    return new Calendar(tz);
  } catch {
    throw badFilter('tz must be the name of a time zone, such as Europe/Berlin or UTC.');
  }
}

const DAYS = { '24h': 1, '7d': 7, '30d': 30 };

/** The period that a summary asks for, and the one that ends where it begins. */
export function comparedPeriods(query: PeriodQuery, nowMs: number): { current: Period; previous: Period } {
  const calendar = calendarOf(query.tz);
  const { fromNs, toNs } = timeRange(query);
  const { period = '24h' } = query;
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
  if (period === '24h' || period === '7d' || period === '30d') {
    const lengthMs = DAYS[period] * DAY_MS;
    const fromMs = floorTo(nowMs - lengthMs, QUARTER_MS);
    return pair(fromMs - lengthMs, fromMs, untilNowMs);
  }
  const unit = period.endsWith('month') ? 'month' : 'day';
  const before = (ms: number) => calendar.startOf(unit, ms - 1);
  const startMs = calendar.startOf(unit, nowMs);
  return period === 'today' || period === 'month'
    ? pair(before(startMs), startMs, untilNowMs)
    : pair(before(before(startMs)), before(startMs), startMs);
}

/** An end that is not given is open. */
export function anyPeriod(query: PeriodQuery): Period {
  return query.period ? comparedPeriods(query, Date.now()).current : widen(timeRange(query), QUARTER_MS);
}

export function closedPeriod(query: PeriodQuery): Period {
  const missing = (['from', 'to'] as const).find((end) => !query.period && !query[end]);
  if (missing) throw badFilter(`${missing} is required, unless period is given.`);
  return anyPeriod(query);
}

export const currentPeriod = (query: PeriodQuery): Period => comparedPeriods(query, Date.now()).current;
