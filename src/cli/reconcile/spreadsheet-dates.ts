import { nsToMs, parseTime } from '../../model/time.js';
import { DAY_MS } from '../../totals/usage-buckets.js';
import { BadExport, quoted } from './entry.js';

export const DATE_ORDERS = ['day-first', 'month-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DATE =
  /^(\d{1,4}|[a-z]+)[-/., ]+(\d\d?|[a-z]+)[-/., ]+(\d{1,4})\.?(?:[t, ]+(\d\d?):(\d\d)(?::\d\d)? ?([ap]m)?)?$/;
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;

/** RFC 3339, or Unix seconds. */
export function machineTime(text: string): number | undefined {
  if (/^\d{10}(\.0+)?$/.test(text)) return Number(text) * 1000;
  const ns = parseTime(text);
  return ns === undefined ? undefined : nsToMs(ns);
}

function localeTime(text: string, order: DateOrder): number | undefined {
  if (/^\d{5}([.,]\d+)?$/.test(text)) {
    return Math.round((Number(text.replace(',', '.')) - SERIAL_OF_1970) * 1440) * 60_000;
  }
  const [, first = '', second = '', third = '', hour = '0', minute = '00', half] = DATE.exec(text.toLowerCase()) ?? [];
  // No locale puts the month first between dots.
  const isMonthFirst = /^\D/.test(first) || (order === 'month-first' && !/^\D/.test(second) && !text.includes('.'));
  let [day, month, year] = isMonthFirst ? [second, first, third] : [first, second, third];
  if (/^\d{4}$/.test(first)) [day, month, year] = [third, second, first];
  const two = (part: string | number) => String(part).padStart(2, '0');
  const date = [year.padStart(4, '20'), two(MONTHS.indexOf(month.slice(0, 3)) + 1 || month), two(day)].join('-');
  return machineTime(`${date}T${two(half ? (Number(hour) % 12) + (half === 'pm' ? 12 : 0) : hour)}:${minute}`);
}

export interface DateOptions {
  dates?: DateOrder;
  note(text: string): void;
}

/** Reads a file's times, in the one order of day and month that suits them all. What is no time is undefined. */
export function readTimes(texts: string[], { dates, note }: DateOptions): (number | undefined)[] {
  const readingIn = (order: DateOrder) => {
    const times = texts.map((text) => machineTime(text) ?? localeTime(text, order));
    const known = times.filter((ms) => ms !== undefined).sort((a, b) => a - b);
    return { order, times, count: known.length, spanMs: (known.at(-1) ?? 0) - (known[0] ?? 0) };
  };
  if (dates) return readingIn(dates).times;
  const [a, b] = [readingIn('day-first'), readingIn('month-first')];
  if (a.count !== b.count) return (a.count > b.count ? a : b).times;
  const unclear = texts.find((_, index) => a.times[index] !== b.times[index]);
  if (unclear === undefined) return a.times;
  // Neighbouring days, read the wrong way round, lie months apart.
  const [close, other] = [a, b].filter(({ spanMs }) => spanMs < 28 * DAY_MS);
  if (!close || other) {
    throw new BadExport(`${quoted(unclear)} can be read two ways. Add --dates day-first or --dates month-first`);
  }
  note(
    `dates such as ${quoted(unclear)} are read ${close.order}, which puts them in one month. --dates overrules that`,
  );
  return close.times;
}
