import { InvalidArgumentError } from 'commander';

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

const formats = new Map<string, Intl.DateTimeFormat>();

/** What the zone's clocks show at an instant, as `2026-03-02 09:00:00`. */
export function wallClock(time: number | string, timeZone: string): string {
  const date = new Date(time);
  if (timeZone === 'UTC') return date.toISOString().slice(0, -5).replace('T', ' ');
  // Sweden writes dates as ISO 8601 does.
  const format =
    formats.get(timeZone) ?? new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  formats.set(timeZone, format);
  return format.format(date);
}

/** How far the zone's clocks are ahead of UTC when they show `wallMs`. A time that they skip counts as the later one. */
export function offsetAtWallClock(wallMs: number, timeZone: string): number {
  const offsetAt = (ms: number) =>
    Date.parse(`${wallClock(ms, timeZone).replace(' ', 'T')}Z`) - Math.floor(ms / 1000) * 1000 || 0;
  const [before, after] = [offsetAt(wallMs - 86_400_000), offsetAt(wallMs + 86_400_000)];
  return offsetAt(wallMs - before) !== before && offsetAt(wallMs - after) === after ? after : before;
}
