// A session is the traces that share a session key. Nothing is stored for it, so it costs ingest nothing.
import type { Sorting } from '../../model/sorts.js';
import { SUMMED_TOKENS } from '../../model/usage.js';
import type { Bounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import type { TimeColumns } from '../spans/span-row.js';
import { Conditions } from './conditions.js';
import type { SearchFilter } from './filter.js';
import { matchTraces } from './search-traces.js';
import { type Page, type Sorted, type SortKeys, sortBy } from './sorting.js';

/** The figures of traces that a session adds up. */
export const SESSION_SUMS = [
  'span_count',
  'llm_call_count',
  'tool_call_count',
  'error_count',
  ...SUMMED_TOKENS.map(({ trace }) => trace),
  'total_cost',
  'unpriced_call_count',
  'unmetered_call_count',
  'uncertain_call_count',
  'embedding_tokens',
  'embedding_cost',
  'unpriced_embedding_count',
] as const;

export interface SessionRow extends TimeColumns, Record<(typeof SESSION_SUMS)[number], number> {
  session_key: string;
  user_id: string | null;
  agent_id: string | null;
  trace_count: number;
  failed_trace_count: number;
}

const exactNs = (edge: string) => `extract(epoch FROM ${edge}_time) * 1e9 + ${edge}_nanos`;
const unlessRunning = (sql: string) => `CASE WHEN count(end_time) = count(*) THEN ${sql} END`;
const firstKnown = (column: string) =>
  `(array_agg(${column} ORDER BY start_time, start_nanos, id) FILTER (WHERE ${column} IS NOT NULL))[1] AS ${column}`;

const START = `min(start_time) AS start_time, mod(min(${exactNs('start')}), 1000)::smallint AS start_nanos`;
const END = `${unlessRunning('max(end_time)')} AS end_time, mod(max(${exactNs('end')}), 1000)::smallint AS end_nanos`;

const SORT_KEYS: SortKeys = {
  table: 'g',
  id: 'g.session_key',
  givenId: '?',
  cost: 'cost',
  duration: 'duration',
  tokens: 'tokens',
};

/** Postgres works out only those that a query goes on to use. */
const MEASURED = `session_key, ${START}, sum(total_cost) AS cost, sum(total_input_tokens + total_output_tokens) AS tokens,
  ${unlessRunning(`greatest(max(${exactNs('end')}) - min(${exactNs('start')}), 0) / 1e6`)} AS duration`;

export async function readSessions(client: Client, org: string, keys: string[]): Promise<SessionRow[]> {
  return queryInTime<SessionRow>(
    client,
    `SELECT session_key, ${firstKnown('user_id')}, ${firstKnown('agent_id')}, ${START}, ${END},
       count(*) AS trace_count, count(*) FILTER (WHERE status = 'error') AS failed_trace_count,
       ${SESSION_SUMS.map((column) => `sum(${column})::float8 AS ${column}`)}
     FROM traces WHERE org = $1 AND session_key = ANY($2) GROUP BY session_key`,
    [org, keys],
  );
}

type Ranked = Sorted & { session_key: string; start_time: bigint };

/** One more than the page holds, of the sessions whose keys are `among` some, which is bound to `where`. */
function rank(client: Client, filter: SearchFilter, sorting: Sorting, page: Page, where: Conditions, among: string) {
  const traces = `${where.bind('org = ?', filter.org)} AND session_key ${among}`;
  where.addIf('cost >= ?', filter.min_cost).addIf('duration >= ?', filter.min_duration_ms);
  const { column, order } = sortBy(SORT_KEYS, sorting, page, where);
  const sql = `SELECT session_key, start_time, ${column}
    FROM (SELECT ${MEASURED} FROM traces WHERE ${traces} GROUP BY session_key) g
    WHERE ${where.sql} ${order} LIMIT ${page.limit + 1}`;
  return queryInTime<Ranked>(client, sql, where.values);
}

/** How many traces to look at for each session that is wanted, before all are. */
const TRACES_PER_SESSION = [4, 64];

/**
 * The newest sessions are among those of the newest traces, so the first pages need not sum all that is stored.
 * A session that began after the oldest of those traces cannot have been missed.
 */
async function rankNewest(client: Client, filter: SearchFilter, sorting: Sorting, page: Page, matching: Conditions) {
  for (const factor of TRACES_PER_SESSION) {
    const count = factor * (page.offset + page.limit + 1);
    const sql = `SELECT session_key, start_time FROM traces t WHERE ${matching.sql} ORDER BY start_time DESC LIMIT ${count}`;
    const newest = await queryInTime<Omit<Ranked, 'sort_value'>>(client, sql, matching.values);
    const where = new Conditions();
    const among = where.bind('= ANY(?)', Array.from(new Set(newest.map((trace) => trace.session_key))));
    const ranked = await rank(client, filter, sorting, page, where, among);
    const [beyond, oldest] = [ranked[page.limit], newest[count - 1]];
    if (!oldest || (beyond && beyond.start_time > oldest.start_time)) return ranked;
  }
  return undefined;
}

/** Those with a trace that passes the filter, each with all its traces. Cost and duration are asked of the whole. */
export async function listSessions(
  client: Client,
  filter: SearchFilter,
  sorting: Sorting,
  page: Page,
): Promise<Bounded<SessionRow & Sorted>> {
  const matching = await matchTraces(client, { ...filter, min_cost: undefined, min_duration_ms: undefined });
  matching.add('t.session_key IS NOT NULL');
  const isNewestFirst = sorting.sort === 'start' && sorting.order === 'desc' && page.offset < 1000;
  const all = `IN (SELECT t.session_key FROM traces t WHERE ${matching.sql})`;
  const ranked =
    (isNewestFirst && (await rankNewest(client, filter, sorting, page, matching))) ||
    (await rank(client, filter, sorting, page, new Conditions([...matching.values]), all));

  const shown = ranked.slice(0, page.limit);
  const keys = shown.map((session) => session.session_key);
  const sessions = new Map((await readSessions(client, filter.org, keys)).map((row) => [row.session_key, row]));
  const rows = shown.map(({ session_key, sort_value }) => ({
    ...(sessions.get(session_key) as SessionRow),
    sort_value,
  }));
  return { rows, hasMore: ranked.length > shown.length };
}
