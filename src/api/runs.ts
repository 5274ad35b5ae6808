import { type Static, Type } from '@sinclair/typebox';
import { EVENT_SOURCES } from '../model/run-event.js';
import { formatTime } from '../model/time.js';
import { storedRunIds } from '../redact/run-ids.js';
import { timeRange } from '../server/query-check.js';
import { Count, choice, MaybeText, Time, textFilter, timeFilter } from '../server/schema-parts.js';
import { listRuns, type RunRow } from '../store/runs/run-list.js';
import { decodeCursor, encodeCursor, paging } from './cursor.js';
import { route } from './route.js';

const Query = Type.Object({
  source: Type.Optional(choice(EVENT_SOURCES)),
  run_id: textFilter('Only this run'),
  from: timeFilter('First event at or after'),
  to: timeFilter('First event before'),
  ...paging,
});

const RunJson = Type.Object({
  run_id: Type.String(),
  source: choice(EVENT_SOURCES),
  parent_run_id: MaybeText,
  start_time: Time,
  last_event_time: Time,
  event_count: Count,
});
export type RunJson = Static<typeof RunJson>;

const Answer = Type.Object(
  { runs: Type.Array(RunJson), total: Count, limit: Count, offset: Count, next_cursor: MaybeText },
  { description: 'A page of runs, and how many match in all' },
);
export type RunList = Static<typeof Answer>;

function runJson({ start_time, last_time, ...rest }: RunRow): RunJson {
  return { ...rest, start_time: formatTime(start_time), last_event_time: formatTime(last_time) };
}

export const runList = route('GET /v1/runs', {
  access: 'read',
  tags: ['runs'],
  summary: 'List runs, newest first',
  querystring: Query,
  answer: Answer,
  async handler({ query, caller }, { read, redactor }) {
    const { source, limit, offset } = query;
    const runIds = query.run_id ? storedRunIds(query.run_id, redactor()) : undefined;
    const filter = { org: caller.org, source, runIds, ...timeRange(query) };
    const position = decodeCursor('runs', query);
    const after = position && { ...position, runId: position.id };
    const { rows, hasMore, total } = await read((client) => listRuns(client, filter, { limit, offset, after }));
    const last = hasMore ? rows.at(-1) : undefined;
    const next_cursor = encodeCursor('runs', query, last && { startNs: last.start_time, id: last.run_id });
    return { runs: rows.map(runJson), total, limit, offset, next_cursor };
  },
});
