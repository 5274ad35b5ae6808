import type { ValueList } from '../../api/values.js';
import { withoutPeriod } from '../format/period.js';
import { pick, type Query, queryString } from './query.js';
import { getJson } from './request.js';
import { useLoad } from './use-load.js';

/** Where the address names no period. All time would be slow to read at each key. */
const USUAL_PERIOD = '30d';

/** What a dimension was in the address's period, the most used first. Without a dimension, nothing is asked. */
export function useValues(dimension: string | undefined, address: Query, q?: string): string[] {
  const query = { dimension, q, ...pick(address, ['from', 'to']), period: address.period || USUAL_PERIOD };
  const load = async (signal: AbortSignal) =>
    dimension ? (await getJson<ValueList>('v1/values', withoutPeriod(query), signal)).values : [];
  return useLoad(queryString(query), load).value ?? [];
}
