import { type Static, Type } from '@sinclair/typebox';
import { DIMENSIONS } from '../model/dimensions.js';
import { isLabelDimension, LABEL_FILTER } from '../model/labels.js';
import { badFilter } from '../server/query-check.js';
import { Count, choice, MaybeText, textFilter } from '../server/schema-parts.js';
import { matchUsage } from '../store/search/match-usage.js';
import { listTraces, sumTraces } from '../store/search/search-traces.js';
import { timesOf } from '../store/spans/span-row.js';
import { MATCH_SUMS } from '../store/traces/trace-sums.js';
import { fitAnswer, MAX_ANSWER_BYTES } from './answer-size.js';
import { decodeCursor, encodeCursor } from './cursor.js';
import { route } from './route.js';
import { filterOf, HOW_TO_NARROW, SearchQuery } from './search-query.js';
import { TraceJson, traceJson } from './trace-json.js';

const DIMENSION_FILTERS: string[] = DIMENSIONS.map(({ column }) => column);

const Query = Type.Object({
  ...SearchQuery.properties,
  match: Type.Optional(
    choice(['trace', 'call'], {
      description: 'With call, the period, model, provider, agent and labels must hold of one call, as in usage',
    }),
  ),
  entry_agent_id: textFilter("The trace's own agent, whatever match is"),
  service_tier: textFilter('A call was served on this tier. Implies match=call'),
  without: textFilter('A filter of usage, such as user_id or label.customer, of which it has no value'),
});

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

export const traceList = route('GET /v1/traces', {
  access: 'read',
  tags: ['traces'],
  summary: 'List traces, by default the newest first',
  querystring: Query,
  answer: Answer,
  handler({ query, caller }, { read }) {
    const { limit, offset, without } = query;
    if (without && !DIMENSION_FILTERS.includes(without) && !isLabelDimension(without)) {
      throw badFilter(`without must be one of ${[...DIMENSION_FILTERS, LABEL_FILTER].join(', ')}.`);
    }
    const page = { limit, offset, maxBytes: MAX_ANSWER_BYTES, after: decodeCursor('traces', query) };
    const filter = filterOf(query, caller.org);
    return read(async (client) => {
      const matching = await matchUsage(client, { ...query, ...filter });
      const { items, last } = fitAnswer(await listTraces(client, matching, query, page), traceJson);
      const position = last && { value: last.sort_value, ...timesOf(last), id: last.id };
      return {
        traces: items,
        ...(await sumTraces(client, filter, matching)),
        limit,
        offset,
        next_cursor: encodeCursor('traces', query, position),
      };
    }, HOW_TO_NARROW);
  },
});
