import type { UnpricedModels, UsageSummary, UsageTimeseries } from '../../api/usage-json.js';
import { GROUPINGS } from '../../model/dimensions.js';
import type { Query } from '../data/query.js';
import { getJson } from '../data/request.js';
import { timeZone } from '../format/time.js';
import { bucketsOf, type Period, stepFor } from './buckets.js';

export const USAGE_EVERY_MS = 30_000;

export type Usage = Awaited<ReturnType<typeof loadUsage>>;

/**
 * The totals and their tables come in one answer, so that they agree while traffic flows. It also settles the exact
 * period, for which everything else is asked.
 */
export async function loadUsage(when: Query, filters: Query, limit: number, signal: AbortSignal) {
  const get = <Answer>(name: string, query: Query) =>
    getJson<Answer>(`v1/usage/${name}`, { ...filters, ...query }, signal);
  const asked = { ...when, tz: timeZone, breakdowns: GROUPINGS.join(), limit };
  const { current, previous, breakdowns = {} } = await get<UsageSummary>('summary', asked);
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
  return { current, previous, breakdowns, step, scope, buckets, bucketsBefore, unpriced: unpriced.models };
}
