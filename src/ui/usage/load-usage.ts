import type { UnpricedModels, UsageSummary, UsageTimeseries } from '../../api/usage-json.js';
import type { Query } from '../data/query.js';
import { getJson } from '../data/request.js';
import { timeZone } from '../format/time.js';
import { bucketsOf, type Period, stepFor } from './buckets.js';

export const USAGE_EVERY_MS = 30_000;

export type Usage = Awaited<ReturnType<typeof loadUsage>>;

/** The summary settles the exact period, and everything else is asked for that, so that all figures agree. */
export async function loadUsage(when: Query, filters: Query, signal: AbortSignal) {
  const get = <Answer>(name: string, query: Query) =>
    getJson<Answer>(`v1/usage/${name}`, { ...filters, ...query }, signal);
  const { current, previous } = await get<UsageSummary>('summary', when);
  const step = stepFor(current);
  const scope: Query = { ...filters, from: current.from, to: current.to };

  async function seriesOf({ from, to }: Period) {
    if (from >= to) return [];
    const { points } = await get<UsageTimeseries>('timeseries', { from, to, group_by: step, tz: timeZone });
    return bucketsOf({ from, to }, step, points);
  }

  const [buckets, bucketsBefore, unpriced] = await Promise.all([
    seriesOf(current),
    seriesOf(previous),
    get<UnpricedModels>('unpriced', scope),
  ]);
  return { current, previous, step, scope, buckets, bucketsBefore, unpriced: unpriced.models };
}
