import { type Static, Type } from '@sinclair/typebox';
import { IDENTITIES } from '../model/dimensions.js';
import { toTraceId } from '../model/ids.js';
import { recordOf } from '../model/record-of.js';
import { STATUSES } from '../model/span.js';
import { timeRange } from '../server/query-check.js';
import { Count, choice, MaybeText, textFilter, timeFilter } from '../server/schema-parts.js';
import type { Reader } from '../store/reader.js';
import { timesOf } from '../store/spans/span-row.js';
import { countTraces, listTraces, type TraceFilter } from '../store/traces/read-traces.js';
import { fitAnswer, MAX_ANSWER_BYTES } from './answer-size.js';
import { decodeCursor, encodeCursor } from './cursor.js';
import { Limit, Offset, route } from './route.js';
import { TraceJson, traceJson } from './trace-json.js';

export const TraceFilters = Type.Object({
  ...recordOf(IDENTITIES, 'column', ({ name }) =>
    textFilter(`The ${name} of the root span, or of the first that names one`),
  ),
  parent_trace_id: textFilter('Only the children of this trace'),
  model: textFilter('Traces in which a span has this model'),
  status: Type.Optional(choice(STATUSES)),
  from: timeFilter('Started at or after'),
  to: timeFilter('Started before'),
  min_cost: Type.Optional(Type.Number({ minimum: 0, description: 'A total_cost of at least this many dollars' })),
  q: textFilter("Text in the trace's name, ids, models, error or previews, in any letter case"),
});

const Query = Type.Object({
  ...TraceFilters.properties,
  limit: Limit,
  offset: Offset,
  cursor: textFilter('The next_cursor of the page before. Unlike offset, it is not shifted by new traces'),
});

const Answer = Type.Object(
  { traces: Type.Array(TraceJson), total: Count, limit: Count, offset: Count, next_cursor: MaybeText },
  { description: 'A page of traces, and how many match in all' },
);
export type TraceList = Static<typeof Answer>;

export function filterOf(query: Static<typeof TraceFilters>): TraceFilter {
  const parent = query.parent_trace_id;
  return {
    ...query,
    ...timeRange(query),
    parent_trace_id: parent && toTraceId(parent),
    minCost: query.min_cost,
    search: query.q,
  };
}

export const traceList = (read: Reader) =>
  route('GET /v1/traces', {
    access: 'read',
    tags: ['traces'],
    summary: 'List traces, newest first',
    querystring: Query,
    answer: Answer,
    handler({ query, caller }) {
      const { limit, offset } = query;
      const after = decodeCursor(query, 32);
      const filter = filterOf(query);
      return read(async (client) => {
        const page = await listTraces(client, caller.org, filter, { limit, maxBytes: MAX_ANSWER_BYTES, offset, after });
        const { items, last } = fitAnswer(page, traceJson);
        return {
          traces: items,
          total: await countTraces(client, caller.org, filter),
          limit,
          offset,
          next_cursor: last ? encodeCursor({ startNs: timesOf(last).startNs, id: last.id }) : null,
        };
      });
    },
  });
