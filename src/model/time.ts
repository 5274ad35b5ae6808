export const NS_PER_MS = 1_000_000n;

export function msToNs(ms: number): bigint {
  return BigInt(Math.floor(ms)) * NS_PER_MS;
}

export function nsToMs(ns: bigint): number {
  return Number(ns / NS_PER_MS);
}

export const HOUR_MS = 3_600_000;

/** Never negative: clocks do step backwards. */
export function durationMs(startNs: bigint, endNs: bigint | null): number | null {
  if (endNs === null) return null;
  return endNs > startNs ? Number(endNs - startNs) / 1e6 : 0;
}

/** RFC 3339 in UTC, with as many of 3, 6 or 9 decimals as the instant needs. */
export function formatTime(ns: bigint): string {
  const belowMs = ((ns % NS_PER_MS) + NS_PER_MS) % NS_PER_MS;
  const iso = new Date(nsToMs(ns - belowMs)).toISOString();
  if (belowMs === 0n) return iso;
  return `${iso.slice(0, -1)}${String(belowMs).padStart(6, '0').replace(/000$/, '')}Z`;
}

export const formatTimeOrNull = (ns: bigint | null | undefined): string | null => (ns == null ? null : formatTime(ns));

const TIME =
  /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?)?$/;

/** Reads RFC 3339 or Postgres's own form to the nanosecond. A bare date, or a time without an offset, is UTC. */
export function parseTime(text: string): bigint | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, date = '', clock = '00:00', seconds = '00', fraction = '', sign, hours = 0, minutes = 0, rest = 0] = match;
  const utc = new Date(`${date}T${clock}:${seconds}Z`);
  // Date rolls 30 February over into March; an invalid one has no day at all.
  if (utc.getUTCDate() !== Number(date.slice(8)) || Number(hours) > 23 || Number(minutes) > 59) return undefined;
  const offsetMs = (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest)) * (sign === '-' ? -1000 : 1000);
  return msToNs(utc.getTime() - offsetMs) + BigInt(fraction.slice(0, 9).padEnd(9, '0'));
}

const belowMs = (time: string): number => Number(`0.${/\.\d{3}(\d+)/.exec(time)?.[1] ?? 0}`);

/** Between two of the API's times, with the digits that `Date` drops. */
export const msBetween = (from: string, to: string): number =>
  Date.parse(to) - Date.parse(from) + (belowMs(to) - belowMs(from));
