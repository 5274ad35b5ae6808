import { Type } from '@sinclair/typebox';
import { toSpanId, toTraceId } from '../../model/ids.js';
import { SPAN_TYPES } from '../../model/span.js';
import { choice, textFilter } from '../../server/schema-parts.js';
import type { TraceDetail } from '../get-trace.js';
import type { TraceList } from '../list-traces.js';
import { SearchQuery } from '../search-query.js';
import type { SpanList } from '../search-spans.js';
import type { SessionDetail, SessionJson, SessionList } from '../sessions.js';
import type { SpanJson } from '../span-json.js';
import type { TraceJson } from '../trace-json.js';
import { brief, fitted, keysOf } from './compact.js';
import { argumentsOf, type Get, Limit, tool } from './tool.js';

const ROWS = 20;
const SPANS = 50;
const NOTABLE_SPANS = 5;
const SPAN_TEXT_BYTES = 4000;

const paging = { limit: Limit, cursor: textFilter('From the answer before, with the same other arguments') };
const search = { ...argumentsOf(SearchQuery.properties, 'offset', 'limit'), ...paging };
const OPEN_FILTERS = 'Also takes arguments such as "attr.http.route", "label.customer" and "score.quality.max".';
const TraceId = Type.String({ description: "As hex, or the sender's own id" });

const nextPage = (cursor: string | null) =>
  cursor === null ? undefined : `There is more. Call again with the same arguments and cursor "${cursor}".`;

// biome-ignore format: a plain list
const TRACE_KEYS: (keyof TraceJson)[] = [
  'id', 'name', 'status', 'error', 'start_time', 'duration_ms', 'agent_id', 'user_id', 'session_key', 'models',
  'span_count', 'error_count', 'total_input_tokens', 'total_output_tokens', 'total_cost', 'embedding_cost',
  'unpriced_call_count', 'unmetered_call_count', 'uncertain_call_count', 'unpriced_embedding_count',
];
// biome-ignore format: a plain list
const SPAN_KEYS: (keyof SpanJson)[] = [
  'id', 'parent_span_id', 'name', 'span_type', 'status', 'error', 'start_time', 'duration_ms', 'nearest_agent_id',
  'model', 'tool_name', 'input_tokens', 'output_tokens', 'cache_read_tokens', 'total_cost', 'cost_caveats',
  'uncounted_reason',
];

const costIfCall = ({ span_type }: SpanJson): 'total_cost'[] =>
  span_type === 'llm_call' || span_type === 'embedding' ? ['total_cost'] : [];
const traceRow = (trace: TraceJson) => brief(trace, TRACE_KEYS, ['total_cost']);
const spanRow = (span: SpanJson) => brief(span, SPAN_KEYS, costIfCall(span));
const whole = (row: TraceJson | SessionJson) => brief(row, keysOf(row), ['total_cost']);

/** What a reader of a long trace would otherwise page through it for. */
async function notableSpans(trace: TraceJson, get: Get) {
  const find = async (how: object) =>
    (await get<SpanList>('/v1/spans', { trace_id: trace.id, limit: NOTABLE_SPANS, ...how })).spans;
  const dearest = (await find({ sort: 'cost' })).filter((span) => span.counted && span.total_cost);
  const failed = trace.error_count > 0 ? await find({ has_error: true, order: 'asc' }) : [];
  return { dearest_spans: dearest.map(spanRow), first_failed_spans: failed.map(spanRow) };
}

export const TRACE_TOOLS = [
  tool(
    'list_traces',
    `Find traces (runs of an agent), newest first unless sorted, with the number and cost of all matches. ${OPEN_FILTERS}`,
    search,
    (given, get) =>
      fitted(given.limit ?? ROWS, async (limit) => {
        const list = await get<TraceList>('/v1/traces', { ...given, limit });
        const { traces, next_cursor, limit: _limit, offset: _offset, ...sums } = list;
        const data = { ...brief(sums, keysOf(sums), ['total', 'total_cost']), traces: traces.map(traceRow) };
        return { data, more: nextPage(next_cursor) };
      }),
  ),

  tool(
    'get_trace',
    "Read a trace: its totals and its spans by start time. A long one's first page adds its dearest and failed spans.",
    { trace_id: TraceId, ...paging },
    ({ trace_id, ...given }, get) =>
      fitted(given.limit ?? SPANS, async (limit) => {
        const path = `/v1/traces/${toTraceId(trace_id)}`;
        const { trace, spans, next_cursor } = await get<TraceDetail>(path, { ...given, limit });
        const notable = next_cursor && !given.cursor ? await notableSpans(trace, get) : {};
        const others = 'get_span gives all of one span, and search_spans with trace_id filters or sorts them.';
        return {
          data: { trace: whole(trace), ...notable, spans: spans.map(spanRow) },
          more: `${nextPage(next_cursor) ?? ''} ${others}`.trim(),
        };
      }),
  ),

  tool(
    'get_span',
    'Read one span: its previews, attributes and events, and the arithmetic of its cost.',
    { trace_id: TraceId, span_id: Type.String() },
    async ({ trace_id, span_id }, get) => {
      const id = toSpanId(span_id);
      const { spans } = await get<SpanList>('/v1/spans', { trace_id, q: id, order: 'asc', limit: 1000 });
      const span = spans.find((each) => each.id === id);
      if (!span) throw new Error('There is no span with that id in that trace.');
      return fitted(SPAN_TEXT_BYTES, (size) => ({
        data: { span: brief(span, keysOf(span), costIfCall(span), size) },
        more: `What is marked as cut is whole in: spanledger trace ${span.trace_id} --json`,
      }));
    },
  ),

  tool(
    'search_spans',
    `Find spans, in one trace or across traces, such as the dearest calls or a tool's failures. ${OPEN_FILTERS}`,
    { trace_id: Type.Optional(TraceId), span_type: Type.Optional(choice(SPAN_TYPES)), ...search },
    (given, get) =>
      fitted(given.limit ?? ROWS, async (limit) => {
        const { spans, next_cursor } = await get<SpanList>('/v1/spans', { ...given, limit });
        const rows = spans.map((span) => ({ trace_id: span.trace_id, ...spanRow(span) }));
        return { data: { spans: rows }, more: nextPage(next_cursor) };
      }),
  ),

  tool(
    'list_sessions',
    `Find sessions (conversations of several traces), with their totals. ${OPEN_FILTERS}`,
    search,
    (given, get) =>
      fitted(given.limit ?? ROWS, async (limit) => {
        const { sessions, next_cursor } = await get<SessionList>('/v1/sessions', { ...given, limit });
        return { data: { sessions: sessions.map(whole) }, more: nextPage(next_cursor) };
      }),
  ),

  tool(
    'get_session',
    'Read a session: its totals, and its traces from the first on.',
    { session_key: Type.String(), ...paging },
    ({ session_key, ...given }, get) =>
      fitted(given.limit ?? ROWS, async (limit) => {
        const path = `/v1/sessions/${encodeURIComponent(session_key.toWellFormed())}`;
        const { session, traces, next_cursor } = await get<SessionDetail>(path, { ...given, limit });
        const turns = traces.map((trace) => ({
          ...traceRow(trace),
          ...brief(trace, ['input_preview', 'output_preview']),
        }));
        return { data: { session: whole(session), traces: turns }, more: nextPage(next_cursor) };
      }),
  ),
];
