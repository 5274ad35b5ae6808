import { DAY_MS, dayStartsIn, type Period } from './usage-buckets.js';

export const CALENDAR_UNITS = ['day', 'week', 'month'] as const;
export type CalendarUnit = (typeof CALENDAR_UNITS)[number];

/** The periods that have a name. */
export const PERIODS = ['today', 'yesterday', '24h', '7d', '30d', 'month', 'last_month'] as const;

export const isCalendarUnit = (name: string): name is CalendarUnit => CALENDAR_UNITS.some((unit) => unit === name);

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(dayStartsIn(name));
  } catch {
    return false;
  }
}

/** From a unit's start, this far always lies in the next one. */
const INTO_NEXT_MS = { day: 1.5 * DAY_MS, week: 7.5 * DAY_MS, month: 31.5 * DAY_MS };

/** The days, weeks and months of a time zone. Weeks begin on Monday. */
export class Calendar {
  private readonly dayStart: (ms: number) => number;
  private readonly offsets: Intl.DateTimeFormat;

  /** Throws a RangeError for an unknown zone. */
  constructor(timeZone: string) {
    this.dayStart = dayStartsIn(timeZone);
    this.offsets = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  }

  startOf(unit: CalendarUnit, ms: number): number {
    const startMs = this.dayStart(ms);
    if (unit === 'day') return startMs;
    const date = new Date(this.time(ms).slice(0, 10));
    const daysSince = unit === 'week' ? (date.getUTCDay() + 6) % 7 : date.getUTCDate() - 1;
    // By way of noon, since the days between may be an hour longer or shorter.
    return this.dayStart(startMs - (daysSince - 0.5) * DAY_MS);
  }

  periodAround(unit: CalendarUnit, ms: number): Period {
    const fromMs = this.startOf(unit, ms);
    return { fromMs, toMs: this.startOf(unit, fromMs + INTO_NEXT_MS[unit]) };
  }

  /** RFC 3339 with the zone's offset, so that it begins with the local date. */
  time(ms: number): string {
    const [offset = 'Z', hours = 0, minutes = 0] = /[+-](\d\d):(\d\d)/.exec(this.offsets.format(ms)) ?? [];
    const offsetMs = (Number(hours) * 60 + Number(minutes)) * (offset.startsWith('-') ? -60_000 : 60_000);
    return new Date(ms + offsetMs).toISOString().replace('Z', offsetMs === 0 ? 'Z' : offset);
  }

  /** Of the unit that starts then: 2026-03 for a month, and else its first day. */
  nameOf(unit: CalendarUnit, startMs: number): string {
    return this.time(startMs).slice(0, unit === 'month' ? 7 : 10);
  }
}
