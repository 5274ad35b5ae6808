import { InvalidArgumentError } from 'commander';
import { formatTime, msToNs, parseTime } from '../model/time.js';

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const DAYS_BACK: Record<string, number> = { today: 0, yesterday: 1 };
const AGO = /^-?(\d+(?:\.\d+)?) ?(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?|w|weeks?)(?: ago)?$/;

export const TIME_FORMS = '24h, 7d, today, 2026-03-02 or 2026-03-02T09:00:00Z';

function instantOf(text: string, nowMs: number): bigint | undefined {
  if (text === 'now') return msToNs(nowMs);
  if (Object.hasOwn(DAYS_BACK, text)) {
    return msToNs((Math.floor(nowMs / 86_400_000) - (DAYS_BACK[text] ?? 0)) * 86_400_000);
  }
  const [, amount, unit = ''] = AGO.exec(text) ?? [];
  if (amount === undefined) return parseTime(text);
  return msToNs(Math.max(0, nowMs - Number(amount) * (UNIT_MS[unit.charAt(0)] ?? 0)));
}

/** A time as people type it, as RFC 3339. Days, and times without an offset, are in UTC. */
export function timeArgument(text: string): string {
  const ns = instantOf(text.trim().toLowerCase(), Date.now());
  if (ns === undefined) throw new InvalidArgumentError(`Write a time such as ${TIME_FORMS}.`);
  return formatTime(ns);
}
