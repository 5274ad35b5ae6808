import type { RunEvent } from './run-event.js';

/** A year: anything longer is no measurement. */
const MAX_DURATION_MS = 31_536_000_000;

/** Cantrip measures in nanoseconds, and the others in milliseconds. */
export function measuredMs(source: string, data: RunEvent['data']): number | null {
  const given = source === 'cantrip' ? data.duration : data.duration_ms;
  const ms = typeof given === 'number' ? given / (source === 'cantrip' ? 1e6 : 1) : Number.NaN;
  return ms >= 0 && ms <= MAX_DURATION_MS ? ms : null;
}
