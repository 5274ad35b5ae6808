import { type Static, Type } from '@sinclair/typebox';
import { toTraceId } from '../model/ids.js';
import { SPAN_TYPES } from '../model/span.js';
import { choice, MaybeText, textFilter } from '../server/schema-parts.js';
import { searchSpans } from '../store/search/search-spans.js';
import { fitAnswer, STORED_BYTES_PER_PAGE } from './answer-size.js';
import { decodeCursor, encodeCursor } from './cursor.js';
import { route } from './route.js';
import { filterOf, HOW_TO_NARROW, SearchQuery } from './search-query.js';
import { SpanJson, spanJson } from './span-json.js';

const Query = Type.Object({
  span_type: Type.Optional(choice(SPAN_TYPES)),
  trace_id: textFilter('Only the spans of this trace'),
  ...SearchQuery.properties,
});

const Answer = Type.Object(
  { spans: Type.Array(SpanJson), next_cursor: MaybeText },
  { description: 'A page of spans, of any traces' },
);
export type SpanList = Static<typeof Answer>;

export const spanSearch = route('GET /v1/spans', {
  access: 'read',
  tags: ['traces'],
  summary: 'Search spans across traces. Each filter is asked of the span itself, with what it inherits',
  querystring: Query,
  answer: Answer,
  async handler({ query, caller }, { read }) {
    const { span_type, trace_id, limit, offset } = query;
    const filter = { ...filterOf(query, caller.org), span_type, trace_id: trace_id && toTraceId(trace_id) };
    const page = { limit, offset, maxBytes: STORED_BYTES_PER_PAGE, after: decodeCursor('spans', query) };
    const found = await read((client) => searchSpans(client, filter, query, page), HOW_TO_NARROW);
    const { items, last } = fitAnswer(found, (span) => spanJson(span, span.trace_agent_id));
    const position = last && { value: last.sort_value, startNs: last.startNs, id: last.traceId + last.id };
    return { spans: items, next_cursor: encodeCursor('spans', query, position) };
  },
});
