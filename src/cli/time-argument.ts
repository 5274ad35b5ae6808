import { InvalidArgumentError } from 'commander';
import { formatTime, msToNs, nsToMs, parseTime } from '../model/time.js';
import { DAY_MS } from '../totals/usage-buckets.js';
import { offsetAtWallClock, wallClock } from './time-zone.js';

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS, w: 7 * DAY_MS };
const DAYS_BACK: Record<string, number> = { today: 0, yesterday: 1 };
const AGO = /^-?(\d+(?:\.\d+)?) ?(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?|w|weeks?)(?: ago)?$/;
const CLOCK = /^\d\d?:\d\d(:\d\d)?$/;
const WITH_OFFSET = /:\d\d(\.\d+)?(z|[+-][\d:]+)$/;

export const TIME_FORMS = '24h, 7d, today, 2026-03-02 or 2026-03-02T09:00:00Z';

/** A day or a time of day, read as if it were in UTC. */
function wallTimeOf(text: string, today: string): bigint | undefined {
  if (Object.hasOwn(DAYS_BACK, text)) return msToNs(Date.parse(today) - (DAYS_BACK[text] ?? 0) * DAY_MS);
  return parseTime(CLOCK.test(text) ? `${today} ${text.replace(/^\d:/, '0$&')}` : text);
}

function instantOf(text: string, timeZone: string, nowMs: number): bigint | undefined {
  if (text === 'now') return msToNs(nowMs);
  const [, amount, unit = ''] = AGO.exec(text) ?? [];
  if (amount !== undefined) return msToNs(Math.max(0, nowMs - Number(amount) * (UNIT_MS[unit.charAt(0)] ?? 0)));
  const wall = wallTimeOf(text, wallClock(nowMs, timeZone).slice(0, 10));
  if (wall === undefined || WITH_OFFSET.test(text)) return wall;
  return wall - msToNs(offsetAtWallClock(nsToMs(wall), timeZone));
}

/** A time as people type it, as RFC 3339. Days, and times without an offset, are in the zone. */
export function typedTime(text: string, timeZone: string, nowMs = Date.now()): string {
  const ns = instantOf(text.trim().toLowerCase(), timeZone, nowMs);
  if (ns === undefined) throw new InvalidArgumentError(`Write a time such as ${TIME_FORMS}.`);
  return formatTime(ns);
}

export const timeArgument = (text: string): string => typedTime(text, 'UTC');
