import { withoutPeriod } from '../format/period.js';
import { pick, type Query, queryString } from './query.js';
import { getJson } from './request.js';
import { useLoad } from './use-load.js';

export const PAGE_SIZE = 50;
export const LIST_EVERY_MS = 5000;

/** A page of a list, by the period and the named parameters in the address. `key` says which it was. */
export function useList<Answer>(path: string, address: Query, names: string[], isPolled = true) {
  const query = pick(address, [...names, 'period', 'from', 'to']);
  const key = queryString(query);
  const load = async (signal: AbortSignal) => ({
    key,
    ...(await getJson<Answer>(path, { ...withoutPeriod(query), limit: PAGE_SIZE }, signal)),
  });
  return useLoad(key, load, isPolled ? LIST_EVERY_MS : undefined);
}
