import { HOUR_MS, msToNs, nsToMs } from '../model/time.js';

/** Usage is kept by the quarter of an hour, because every time zone's day begins on one. */
export const QUARTER_MS = HOUR_MS / 4;
export const DAY_MS = 24 * HOUR_MS;

/** `fromMs` is inside, and `toMs` is not. */
export interface Period {
  fromMs: number;
  toMs: number;
}

export const floorTo = (ms: number, stepMs: number): number => Math.floor(ms / stepMs) * stepMs;

export const quarterOf = (ns: bigint): number => floorTo(nsToMs(ns), QUARTER_MS);

/** The whole steps that a range touches. An end that is not given is beyond any time that can be stored. */
export function widen({ fromNs, toNs }: { fromNs?: bigint; toNs?: bigint }, stepMs: number): Period {
  const fromMs = floorTo(fromNs === undefined ? Date.parse('0001-01-01') : nsToMs(fromNs), stepMs);
  if (toNs === undefined) return { fromMs, toMs: Date.UTC(10_000, 0) };
  if (toNs === fromNs) return { fromMs, toMs: fromMs };
  const toMs = floorTo(nsToMs(toNs), stepMs);
  return { fromMs, toMs: msToNs(toMs) < toNs ? toMs + stepMs : toMs };
}

/** Longer than any local day. */
const SEARCHED_QUARTERS = 128;

/**
 * Gives the function from an instant to the start of its day in a time zone. Throws a RangeError for an unknown zone.
 * Node's zone data is used, not Postgres's, which differs from one server to the next.
 */
export function dayStartsIn(timeZone: string): (ms: number) => number {
  const dates = new Intl.DateTimeFormat('en', { timeZone });
  // A search, because where clocks change at midnight a day may have no 00:00, or two.
  return (ms) => {
    let startMs = floorTo(ms, QUARTER_MS);
    const date = dates.format(startMs);
    for (let quarters = SEARCHED_QUARTERS / 2; quarters >= 1; quarters /= 2) {
      if (dates.format(startMs - quarters * QUARTER_MS) === date) startMs -= quarters * QUARTER_MS;
    }
    return startMs;
  };
}
