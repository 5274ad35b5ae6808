import type { Query } from '../data/query.js';
import { DAY_MS, dayAndMinute, HOUR_MS, iso } from './time.js';

export interface Period {
  from: string;
  to: string;
}

interface NamedPeriod {
  label: string;
  /** Without an end, it reaches to the present. */
  range(): [fromMs: number, toMs?: number];
}

/** The reader's midnight that begins the day of `ms`, or a later day. */
export const midnight = (ms: number, daysLater = 0): number => new Date(ms).setHours(24 * daysLater, 0, 0, 0);

const monthStart = (later: number) => new Date(new Date().getFullYear(), new Date().getMonth() + later).getTime();
const last = (label: string, ms: number): NamedPeriod => ({ label, range: () => [Date.now() - ms] });

export const PERIODS = new Map<string, NamedPeriod>([
  ['1h', last('Last hour', HOUR_MS)],
  ['24h', last('Last 24 hours', DAY_MS)],
  ['7d', last('Last 7 days', 7 * DAY_MS)],
  ['30d', last('Last 30 days', 30 * DAY_MS)],
  ['today', { label: 'Today', range: () => [midnight(Date.now())] }],
  ['yesterday', { label: 'Yesterday', range: () => [midnight(Date.now(), -1), midnight(Date.now())] }],
  ['month', { label: 'This month', range: () => [monthStart(0)] }],
  ['last_month', { label: 'Last month', range: () => [monthStart(-1), monthStart(0)] }],
]);

/** The address keeps a period by name, so that a bookmark moves with the clock. The lists take `from` and `to`. */
export function withoutPeriod({ period, ...rest }: Query): Query {
  const [from, to] =
    PERIODS.get(String(period))
      ?.range()
      .map((ms) => ms && iso(ms)) ?? [];
  return rest.from || rest.to ? rest : { ...rest, from, to };
}

/** As the API reads it: UTC unless an offset is given. NaN if it is no time. */
export const parseTime = (text: string): number => Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);

/** On the reader's clock, as 2026-03-02T09:00. */
export const localTime = (ms: number): string => iso(ms - new Date(ms).getTimezoneOffset() * 60_000).slice(0, 16);

export const periodText = ({ from, to }: Period): string =>
  [from, to].map((time) => dayAndMinute(Date.parse(time))).join(' to ');

/** For a file's name. Whole days are named by the first and the last. */
export function periodName({ from, to }: Period): string {
  const ends = [Date.parse(from), Date.parse(to)];
  const isDays = ends.every((ms) => midnight(ms) === ms);
  const name = (ms: number, at: number) => (isDays ? localTime(ms - at).slice(0, 10) : localTime(ms).replace(':', ''));
  return ends.map(name).join('-to-');
}
