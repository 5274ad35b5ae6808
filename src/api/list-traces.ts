import { type Static, Type } from '@sinclair/typebox';
import { Count, MaybeText } from '../server/schema-parts.js';
import type { Reader } from '../store/reader.js';
import { listTraces, MATCH_SUMS, matchTraces, sumTraces } from '../store/search/search-traces.js';
import { timesOf } from '../store/spans/span-row.js';
import { fitAnswer, MAX_ANSWER_BYTES } from './answer-size.js';
import { decodeCursor, encodeCursor } from './cursor.js';
import { route } from './route.js';
import { filterOf, HOW_TO_NARROW, SearchQuery } from './search-query.js';
import { TraceJson, traceJson } from './trace-json.js';

const Answer = Type.Object(
  {
    traces: Type.Array(TraceJson),
    total: Count,
    ...Type.Pick(TraceJson, [...MATCH_SUMS]).properties,
    limit: Count,
    offset: Count,
    next_cursor: MaybeText,
  },
  { description: 'A page of traces, with the number and the cost of all that match' },
);
export type TraceList = Static<typeof Answer>;

export const traceList = (read: Reader) =>
  route('GET /v1/traces', {
    access: 'read',
    tags: ['traces'],
    summary: 'List traces, by default the newest first',
    querystring: SearchQuery,
    answer: Answer,
    handler({ query, caller }) {
      const { limit, offset } = query;
      const page = { limit, offset, maxBytes: MAX_ANSWER_BYTES, after: decodeCursor(query, 'traces') };
      const filter = filterOf(query, caller.org);
      return read(async (client) => {
        const matching = await matchTraces(client, filter);
        const { items, last } = fitAnswer(await listTraces(client, matching, query, page), traceJson);
        const position = last && { value: last.sort_value, ...timesOf(last), id: last.id };
        return {
          traces: items,
          ...(await sumTraces(client, matching)),
          limit,
          offset,
          next_cursor: position ? encodeCursor(position, query) : null,
        };
      }, HOW_TO_NARROW);
    },
  });
