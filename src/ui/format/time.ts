import { UNKNOWN } from './numbers.js';

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

const local = (parts: Intl.DateTimeFormatOptions) => new Intl.DateTimeFormat('en-US', { hourCycle: 'h23', ...parts });
const dayFormat = local({ month: 'short', day: 'numeric' });
const yearFormat = local({ year: 'numeric', month: 'short', day: 'numeric' });
const minuteFormat = local({ hour: '2-digit', minute: '2-digit' });
const secondFormat = local({ hour: '2-digit', minute: '2-digit', second: '2-digit' });

export const timeZone = dayFormat.resolvedOptions().timeZone;

export const day = (ms: number): string =>
  (new Date(ms).getFullYear() === new Date().getFullYear() ? dayFormat : yearFormat).format(ms);
export const minute = (ms: number): string => minuteFormat.format(ms);
export const dayAndMinute = (ms: number): string => `${day(ms)}, ${minute(ms)}`;
export const dayAndSecond = (ms: number): string => `${day(ms)}, ${secondFormat.format(ms)}`;
export const iso = (ms: number): string => new Date(ms).toISOString();

export function duration(ms: number | null): string {
  if (ms === null) return UNKNOWN;
  if (ms < 0) return `−${duration(-ms)}`;
  if (ms === 0) return '0 ms';
  const rounded = Number(ms.toPrecision(3));
  if (rounded < 1) return `${Number((ms * 1000).toPrecision(3))} µs`;
  if (rounded < 1000) return `${rounded} ms`;
  if (rounded < 60_000) return `${rounded / 1000} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 1440) return `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
  const hours = Math.round(minutes / 60);
  return `${Math.floor(hours / 24)}d ${hours % 24}h`;
}
