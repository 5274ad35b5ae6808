import type { UsagePoint } from '../../api/usage-json.js';
import { midnight, type Period } from '../format/period.js';
import { DAY_MS, HOUR_MS } from '../format/time.js';

export type Step = 'hour' | 'day';

/** An hour or a day, cut to the period. It has no point if nothing happened in it. */
export interface Bucket {
  fromMs: number;
  toMs: number;
  point: UsagePoint | undefined;
}

const LONGEST_HOURLY_MS = 4 * DAY_MS;

export const stepFor = ({ from, to }: Period): Step =>
  Date.parse(to) - Date.parse(from) <= LONGEST_HOURLY_MS ? 'hour' : 'day';

/** Hours are UTC hours, and days begin at the reader's midnight, as the API makes them. */
function startOf(ms: number, step: Step, later = 0): number {
  if (step === 'hour') return (Math.floor(ms / HOUR_MS) + later) * HOUR_MS;
  return midnight(ms, later);
}

/** The API leaves out the quiet hours and days, which a chart must show. */
export function bucketsOf({ from, to }: Period, step: Step, points: UsagePoint[]): Bucket[] {
  const [fromMs, toMs] = [Date.parse(from), Date.parse(to)];
  const byStart = new Map(points.map((point) => [Date.parse(point.bucket_time), point]));
  const buckets: Bucket[] = [];
  for (let ms = startOf(fromMs, step); ms < toMs; ms = startOf(ms, step, 1)) {
    buckets.push({ fromMs: Math.max(ms, fromMs), toMs: Math.min(startOf(ms, step, 1), toMs), point: byStart.get(ms) });
  }
  return buckets;
}
