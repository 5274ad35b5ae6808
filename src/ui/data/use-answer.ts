import { type Query, queryString } from './query.js';
import { getJson } from './request.js';
import { type Loaded, useLoad } from './use-load.js';

/** One route's JSON answer. */
export function useAnswer<Answer>(path: string, query: Query = {}, everyMs?: number): Loaded<Answer> {
  return useLoad(path + queryString(query), (signal) => getJson<Answer>(path, query, signal), everyMs);
}
