import { type Static, Type } from '@sinclair/typebox';
import { Refusal } from '../model/errors.js';
import { durationMs, formatTime, formatTimeOrNull } from '../model/time.js';
import { storedId } from '../redact/filters.js';
import { Count, MaybeText, nullable, Time } from '../server/schema-parts.js';
import { listTraces, matchTraces, OLDEST_FIRST } from '../store/search/search-traces.js';
import { listSessions, readSessions, SESSION_SUMS, type SessionRow } from '../store/search/sessions.js';
import type { Sorted } from '../store/search/sorting.js';
import { timesOf } from '../store/spans/span-row.js';
import { fitAnswer, jsonBytes, MAX_ANSWER_BYTES } from './answer-size.js';
import { decodeCursor, encodeCursor, paging } from './cursor.js';
import { Limit, route } from './route.js';
import { filterOf, HOW_TO_NARROW, SearchQuery } from './search-query.js';
import { TraceJson, traceJson } from './trace-json.js';

const SessionJson = Type.Object({
  session_key: Type.String(),
  user_id: nullable(Type.String(), { description: 'Of its first trace that has one, as is agent_id' }),
  agent_id: MaybeText,
  start_time: Time,
  end_time: nullable(Time, { description: 'Null while one of its traces runs' }),
  duration_ms: nullable(Type.Number(), { description: 'With the pauses between its traces' }),
  trace_count: Count,
  failed_trace_count: Count,
  ...Type.Pick(TraceJson, [...SESSION_SUMS]).properties,
});
export type SessionJson = Static<typeof SessionJson>;

const List = Type.Object(
  { sessions: Type.Array(SessionJson), next_cursor: MaybeText },
  { description: 'A page of sessions, each with the totals of all its traces' },
);
export type SessionList = Static<typeof List>;

const Detail = Type.Object(
  { session: SessionJson, traces: Type.Array(TraceJson), next_cursor: MaybeText },
  { description: 'The session, and its traces from the first on. next_cursor is set if it has more' },
);
export type SessionDetail = Static<typeof Detail>;

function sessionJson(row: SessionRow & Partial<Sorted>): SessionJson {
  const { start_nanos: _start, end_nanos: _end, sort_value: _value, ...shown } = row;
  const { startNs, endNs } = timesOf(row);
  return {
    ...shown,
    start_time: formatTime(startNs),
    end_time: formatTimeOrNull(endNs),
    duration_ms: durationMs(startNs, endNs),
  };
}

export const sessionList = route('GET /v1/sessions', {
  access: 'read',
  tags: ['traces'],
  summary: 'List the sessions with a trace that passes the filters. Cost and duration are asked of the whole session',
  querystring: SearchQuery,
  answer: List,
  async handler({ query, caller }, { read }) {
    const { limit, offset } = query;
    const filter = filterOf(query, caller.org);
    const page = { limit, offset, after: decodeCursor('sessions', query), maxBytes: MAX_ANSWER_BYTES };
    const found = await read((client) => listSessions(client, filter, query, page), HOW_TO_NARROW);
    const { items, last } = fitAnswer(found, sessionJson);
    const position = last && { value: last.sort_value, ...timesOf(last), id: last.session_key };
    return { sessions: items, next_cursor: encodeCursor('sessions', query, position) };
  },
});

export const sessionDetail = route('GET /v1/sessions/:key', {
  access: 'read',
  tags: ['traces'],
  summary: 'Read one session',
  params: Type.Object({ key: Type.String({ description: "Its traces' session_key" }) }),
  querystring: Type.Object({ ...paging, limit: { ...Limit, default: Limit.maximum } }),
  answer: Detail,
  handler({ params, query, caller: { org } }, { read, redactor }) {
    const key = storedId(params.key, redactor());
    const page = { ...query, after: decodeCursor('traces', query), maxBytes: MAX_ANSWER_BYTES };
    return read(async (client) => {
      const [row] = await readSessions(client, org, [key]);
      if (!row) throw new Refusal('validation.not_found', 'There is no session with that key.');
      const session = sessionJson(row);
      const own = await matchTraces(client, filterOf({ session_key: key }, org));
      const found = await listTraces(client, own, OLDEST_FIRST, page);
      const { items, last } = fitAnswer(found, traceJson, MAX_ANSWER_BYTES - jsonBytes(session));
      const position = last && { ...timesOf(last), id: last.id };
      return { session, traces: items, next_cursor: encodeCursor('traces', query, position) };
    });
  },
});
