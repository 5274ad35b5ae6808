import type { UnpricedModels, UsageTimeseries } from '../../api/usage-json.js';
import type { Period } from '../format/period.js';
import type { Asked } from '../reports/report.js';
import { bucketsOf, stepFor } from './buckets.js';

export type Usage = Asked & Awaited<ReturnType<typeof loadUsage>>;

export async function loadUsage({ current, previous, get }: Asked) {
  const step = stepFor(current);

  async function seriesOf({ from, to }: Period) {
    if (from >= to) return [];
    const { points } = await get<UsageTimeseries>('timeseries', { from, to, group_by: step });
    return bucketsOf({ from, to }, step, points);
  }

  const [buckets, bucketsBefore, unpriced] = await Promise.all([
    seriesOf(current),
    seriesOf(previous),
    get<UnpricedModels>('unpriced'),
  ]);
  return { step, buckets, bucketsBefore, unpriced: unpriced.models };
}
