import { InvalidArgumentError } from 'commander';
import { remembering } from '../model/remember.js';
import { Calendar } from '../totals/calendar.js';

/** The name of a zone, or `local` for this machine's. */
export function timeZoneArgument(text: string): string {
  try {
    const timeZone = text.toLowerCase() === 'local' ? undefined : text || 'UTC';
    const known = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone ?? 'UTC';
    // Node gives some zones their former names, such as Asia/Calcutta.
    return timeZone?.includes('/') ? timeZone : known;
  } catch {
    throw new InvalidArgumentError('Write a time zone such as Europe/Berlin, UTC or local.');
  }
}

const calendarOf = remembering((timeZone) => new Calendar(timeZone));

/** What the zone's clocks show at an instant, as `2026-03-02 09:00:00`. */
export function wallClock(time: number | string, timeZone: string): string {
  return calendarOf(timeZone).time(new Date(time).getTime()).slice(0, 19).replace('T', ' ');
}

/** How far the zone's clocks are ahead of UTC when they show `wallMs`. A time that they skip counts as the later one. */
export function offsetAtWallClock(wallMs: number, timeZone: string): number {
  const offsetAt = (ms: number) =>
    Date.parse(`${wallClock(ms, timeZone).replace(' ', 'T')}Z`) - Math.floor(ms / 1000) * 1000 || 0;
  const [before, after] = [offsetAt(wallMs - 86_400_000), offsetAt(wallMs + 86_400_000)];
  return offsetAt(wallMs - before) !== before && offsetAt(wallMs - after) === after ? after : before;
}
