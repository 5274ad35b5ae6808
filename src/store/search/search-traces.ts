import { IDENTITIES } from '../../model/dimensions.js';
import type { Sorting } from '../../model/sorts.js';
import { type Bounded, readBounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import { type Scored, withScores } from '../scores/read-scores.js';
import type { TraceRow } from '../traces/read-traces.js';
import { MATCH_SUMS, sumsWithin } from '../traces/trace-sums.js';
import { Conditions, labelText, mentions } from './conditions.js';
import type { SearchFilter } from './filter.js';
import { type Page, type Sorted, type SortKeys, sortBy } from './sorting.js';
import { addScoreFilters, daysOf, IN_TRACE, spanConditions } from './span-conditions.js';

const IDENTITY_COLUMNS = IDENTITIES.map(({ column }) => column);
const EXACT_FILTERS = [...IDENTITY_COLUMNS, 'status', 'parent_trace_id'] as const;
const LARGE = ['name', 'error', 'models', 'declared', 'usage_shares', 'timings'];

const TEXTS = [
  ...['name', 'external_id', 'error', ...IDENTITY_COLUMNS, 'input_preview', 'output_preview'].map(
    (each) => `t.${each}`,
  ),
  `replace(t.id::text, '-', '')`,
  `array_to_string(t.models, E'\\n')`,
];

const SORT_KEYS: SortKeys = {
  table: 't',
  id: 't.id',
  givenId: '?',
  cost: 't.total_cost',
  duration: 't.duration_ms',
  tokens: 't.total_input_tokens + t.total_output_tokens',
};

const readsSpans = ({ providers, tool_name, q, attributes }: SearchFilter) =>
  (providers ?? tool_name ?? q) !== undefined || attributes.length > 0;

const withinRange = (filter: SearchFilter, where: Conditions) =>
  where.add('t.org = ?', filter.org).startedWithin('t', filter);

/** The conditions on the traces `t` that pass the filter, among those that `where` leaves. */
export async function matchTraces(client: Client, filter: SearchFilter, where = new Conditions()) {
  withinRange(filter, where);
  for (const column of EXACT_FILTERS) where.addIf(`t.${column} = ?`, filter[column]);
  where
    .addIf('? = ANY(t.models)', filter.model)
    .addIf('t.total_cost >= ?', filter.min_cost)
    .addIf('t.duration_ms >= ?', filter.min_duration_ms)
    .addIf(`(t.error_count > 0 OR t.status = 'error') = ?`, filter.has_error);
  for (const text of filter.labels.map(labelText)) {
    // Calls whose labels are not their trace's have them in its shares, as JSON within JSON.
    where.add(
      'strpos(t.labels, ?) > 0 OR strpos(t.usage_shares::text, ?) > 0',
      text,
      JSON.stringify(text).slice(1, -1),
    );
  }
  addScoreFilters(where, filter.scores);
  if (!readsSpans(filter)) return where;

  const days = await daysOf(client, where);
  const spans = `SELECT FROM spans s WHERE ${IN_TRACE} AND ${where.bind('s.trace_day = ANY(?)', days)}`;
  for (const each of await spanConditions(client, filter, days, where)) where.add(`EXISTS (${spans} AND ${each})`);
  if (filter.q !== undefined) {
    const inSpans = `t.error_count + t.tool_call_count > 0 AND EXISTS (${spans} AND ${mentions('s.tool_name', 's.error')})`;
    where.add(`${mentions(...TEXTS)} OR ${inSpans}`, filter.q, filter.q);
  }
  return where;
}

/** `matching` is from this filter. Where that is only a range of time, most traces are not read. */
export async function sumTraces(client: Client, filter: SearchFilter, matching: Conditions) {
  const values: unknown[] = [];
  const isWhole = matching.sql === withinRange(filter, new Conditions()).sql;
  const source = isWhole
    ? sumsWithin(values, filter.org, filter)
    : `(SELECT 1 AS total, * FROM traces t WHERE ${matching.sql}) t`;
  const sums = ['total', ...MATCH_SUMS].map((column) => `coalesce(sum(${column}), 0)::float8 AS ${column}`);
  type Sums = Record<'total' | (typeof MATCH_SUMS)[number], number>;
  return (
    await queryInTime<Sums>(client, `SELECT ${sums} FROM ${source}`, isWhole ? values : matching.values)
  )[0] as Sums;
}

export async function listTraces(
  client: Client,
  matching: Conditions,
  sorting: Sorting,
  page: Page,
): Promise<Bounded<TraceRow & Sorted & Scored>> {
  const where = matching.copy();
  const { column, order } = sortBy(SORT_KEYS, sorting, page, where);
  const sql = `SELECT t.*, ${column} FROM traces t WHERE ${where.sql} ${order}`;
  const found = await readBounded<TraceRow & Sorted>(client, { sql, values: where.values, large: LARGE }, page);
  return { ...found, rows: await withScores(client, found.rows) };
}

export const OLDEST_FIRST: Sorting = { sort: 'start', order: 'asc' };

/** Those of the given traces that pass the filter, oldest first. */
export async function pickTraces(client: Client, filter: SearchFilter, ids: string[], maxBytes: number) {
  const matching = await matchTraces(client, filter, new Conditions().add('t.id = ANY(?::uuid[])', ids));
  return listTraces(client, matching, OLDEST_FIRST, { limit: ids.length, maxBytes, offset: 0 });
}
