import { withoutPeriod } from '../format/period.js';
import { pick, type Query, queryString } from './query.js';
import { getJson } from './request.js';
import { useLoad } from './use-load.js';

export const PAGE_SIZE = 50;
export const LIST_EVERY_MS = 5000;

/** A page of a list that has no stream, by the period and the named parameters in the address. */
export function useList<Answer>(path: string, address: Query, names: string[]) {
  const query = pick(address, [...names, 'period', 'from', 'to']);
  const key = queryString(query);
  const load = (signal: AbortSignal) => getJson<Answer>(path, { ...withoutPeriod(query), limit: PAGE_SIZE }, signal);
  return { list: useLoad(key, load, LIST_EVERY_MS), isFiltered: key !== '' };
}
