import { type Static, Type } from '@sinclair/typebox';
import { EVENT_SOURCES } from '../model/run-event.js';
import { formatTime } from '../model/time.js';
import type { Redactor } from '../redact/redactor.js';
import { storedRunIds } from '../redact/run-ids.js';
import { badFilter, timeRange } from '../server/query-check.js';
import { Count, choice, MaybeText, Time, textFilter, timeFilter } from '../server/schema-parts.js';
import type { Reader } from '../store/reader.js';
import { listRuns, type RunPage, type RunRow } from '../store/runs/run-list.js';
import { Limit, Offset, route } from './route.js';

const Query = Type.Object({
  source: Type.Optional(choice(EVENT_SOURCES)),
  run_id: textFilter('Only this run'),
  from: timeFilter('First event at or after'),
  to: timeFilter('First event before'),
  limit: Limit,
  offset: Offset,
  cursor: textFilter('The next_cursor of the page before'),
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

const cursorAfter = (run: RunRow): string => Buffer.from(`${run.start_time}:${run.run_id}`).toString('base64url');

function positionOf({ cursor, offset }: Static<typeof Query>): RunPage['after'] {
  if (cursor === undefined) return undefined;
  const [, startNs, runId] = /^(\d{1,20}):([^\0]+)$/.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (startNs !== undefined && runId !== undefined && offset === 0) return { startNs: BigInt(startNs), runId };
  throw badFilter('cursor must be the next_cursor of an earlier page of runs, and goes without offset.');
}

export const runList = (read: Reader, redactor: () => Redactor) =>
  route('GET /v1/runs', {
    access: 'read',
    tags: ['runs'],
    summary: 'List runs, newest first',
    querystring: Query,
    answer: Answer,
    async handler({ query, caller }) {
      const { source, limit, offset } = query;
      const runIds = query.run_id ? storedRunIds(query.run_id, redactor()) : undefined;
      const filter = { org: caller.org, source, runIds, ...timeRange(query) };
      const after = positionOf(query);
      const { rows, hasMore, total } = await read((client) => listRuns(client, filter, { limit, offset, after }));
      const last = hasMore && rows.at(-1);
      return { runs: rows.map(runJson), total, limit, offset, next_cursor: last ? cursorAfter(last) : null };
    },
  });
