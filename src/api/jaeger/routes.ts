// Jaeger's query API, as Grafana's data source uses it.
import { type TSchema, Type } from '@sinclair/typebox';
import { auditVerboseAnswer } from '../../auth/audit-views.js';
import { toTraceId } from '../../model/ids.js';
import type { Span } from '../../model/span.js';
import { msToNs } from '../../model/time.js';
import { badFilter } from '../../server/query-check.js';
import { Count } from '../../server/schema-parts.js';
import type { Client } from '../../store/database.js';
import { listTraces, matchTraces } from '../../store/search/search-traces.js';
import { listDependencies, listOperations, listServices, tracesWithOperation } from '../../store/search/services.js';
import { listSpans, type TraceRow } from '../../store/traces/read-traces.js';
import { DAY_MS } from '../../totals/usage-buckets.js';
import { jsonBytes, MAX_ANSWER_BYTES, STORED_BYTES_PER_PAGE } from '../answer-size.js';
import type { Parts } from '../parts.js';
import { route } from '../route.js';
import { instant, JaegerSearch, jaegerFilters } from './search-query.js';
import { JaegerTrace, jaegerTrace } from './trace-json.js';

/** Times in milliseconds stay well within what Postgres can hold. */
const MAX_MS = 1e13;
const TOO_LARGE = `The answer would be larger than ${MAX_ANSWER_BYTES / 2 ** 20} MiB. Lower limit.`;
const HOW_TO_NARROW = 'Choose a shorter time range.';

const reading = { access: 'read' as const, tags: ['jaeger'], querystring: Type.Object({}) };
const listOf = <Item extends TSchema>(item: Item, description: string) =>
  Type.Object({ data: Type.Array(item) }, { description });

const previewsOf = (span: Span) => ({ trace_id: span.traceId, input_preview: span.input, output_preview: span.output });

/** Each trace has an equal share of the answer. Grafana fails on one without spans. */
async function withSpans(client: Client, traces: TraceRow[], { limits, redactor }: Parts) {
  const page = {
    limit: limits.spans_per_answer,
    maxBytes: Math.ceil(STORED_BYTES_PER_PAGE / traces.length),
    offset: 0,
  };
  const data: JaegerTrace[] = [];
  const previews: ReturnType<typeof previewsOf>[] = [];
  let bytes = 0;
  for (const trace of traces) {
    const spans = await listSpans(client, trace, page);
    if (spans.rows.length === 0) continue;
    const shown = jaegerTrace(trace, spans, redactor(), MAX_ANSWER_BYTES / traces.length);
    bytes += jsonBytes(shown);
    if (data.push(shown) > 1 && bytes > MAX_ANSWER_BYTES) throw badFilter(TOO_LARGE);
    for (const span of spans.rows) previews.push(previewsOf(span));
  }
  return { data, previews };
}

export const JAEGER_ROUTES = [
  route('GET /jaeger/api/services', {
    ...reading,
    summary: 'List the services of the latest traces',
    answer: listOf(Type.String(), 'By name'),
    handler: async ({ caller }, { read }) => ({ data: await read((client) => listServices(client, caller.org)) }),
  }),

  route('GET /jaeger/api/services/:service/operations', {
    ...reading,
    summary: "List the names of a service's latest spans",
    params: Type.Object({ service: Type.String() }),
    answer: listOf(Type.String(), 'By name'),
    handler: async ({ params, caller }, { read }) => ({
      data: await read((client) => listOperations(client, caller.org, params.service)),
    }),
  }),

  route('GET /jaeger/api/traces', {
    ...reading,
    summary: 'Search traces',
    querystring: JaegerSearch,
    answer: listOf(JaegerTrace, 'The newest first'),
    async handler({ query, caller }, parts) {
      const { ofOperation, ofTags } = jaegerFilters(query, caller.org, parts.redactor());
      const page = { limit: query.limit, offset: 0, maxBytes: MAX_ANSWER_BYTES };
      const { data, previews } = await parts.read(async (client) => {
        const matching = await matchTraces(client, ofTags, await tracesWithOperation(client, ofOperation));
        const { rows } = await listTraces(client, matching, { sort: 'start', order: 'desc' }, page);
        return withSpans(client, rows, parts);
      }, HOW_TO_NARROW);
      await auditVerboseAnswer(parts.audit, caller, { spans: previews });
      return { data };
    },
  }),

  route('GET /jaeger/api/traces/:id', {
    ...reading,
    summary: 'Read one trace',
    params: Type.Object({ id: Type.String() }),
    querystring: Type.Object({ start: instant('Ignored: the id is enough'), end: instant('Likewise') }),
    answer: listOf(JaegerTrace, 'That trace alone'),
    async handler({ params: { id }, caller }, parts) {
      // Jaeger leaves out an id's leading zeros.
      const ids = [id, id.padStart(32, '0')].map(toTraceId);
      const { trace, data, previews } = await parts.readTrace(caller.org, ids, async (client, trace) => ({
        trace,
        ...(await withSpans(client, [trace], parts)),
      }));
      await auditVerboseAnswer(parts.audit, caller, { trace, spans: previews });
      return { data };
    },
  }),

  route('GET /jaeger/api/dependencies', {
    ...reading,
    summary: 'Count the calls between services',
    querystring: Type.Object({
      endTs: instant('In milliseconds since 1970. By default now', MAX_MS),
      lookback: instant('In milliseconds. By default a day', MAX_MS),
    }),
    answer: listOf(Type.Object({ parent: Type.String(), child: Type.String(), callCount: Count }), 'Most calls first'),
    async handler({ query: { endTs = Date.now(), lookback = DAY_MS }, caller: { org } }, { read }) {
      const range = { org, fromNs: msToNs(Math.max(0, endTs - lookback)), toNs: msToNs(endTs + 1) };
      return { data: await read((client) => listDependencies(client, range), HOW_TO_NARROW) };
    },
  }),
];
