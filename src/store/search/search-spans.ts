import { IDENTITIES } from '../../model/dimensions.js';
import { groupBy } from '../../model/group-by.js';
import type { Sorting } from '../../model/sorts.js';
import type { Span, SpanType } from '../../model/span.js';
import { formatTime } from '../../model/time.js';
import { type Bounded, readBounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { SPAN_AGENT, SPAN_LABELS } from '../spans/span-labels.js';
import { type SpanRow, spansOf } from '../spans/span-row.js';
import { IS_MARKED } from '../traces/marks.js';
import { LARGE_OF_SPANS } from '../traces/read-traces.js';
import { Conditions, labelText, mentions } from './conditions.js';
import type { SearchFilter } from './filter.js';
import { type Page, type Sorted, type SortKeys, sortBy } from './sorting.js';
import { addScoreFilters, daysOf, IN_TRACE, spanConditions } from './span-conditions.js';

export interface SpanFilter extends SearchFilter {
  span_type?: SpanType;
  trace_id?: string;
}

const LENGTH_MS = 'extract(epoch FROM s.end_time - s.start_time) * 1000 + (s.end_nanos - s.start_nanos) / 1e6';
const DURATION_MS = `CASE WHEN s.end_time IS NOT NULL THEN greatest(${LENGTH_MS}, 0) END`;

/** A second record of a call must not take a second place among the dearest. */
const ifCounted = (sql: string) => `CASE WHEN s.uncounted_reason IS NULL THEN ${sql} END`;

const SORT_KEYS: SortKeys = {
  table: 's',
  id: 'uuid_send(s.trace_id) || s.span_id',
  givenId: `decode(?, 'hex')`,
  cost: ifCounted('s.total_cost'),
  duration: DURATION_MS,
  tokens: ifCounted('coalesce(s.input_tokens::numeric + s.output_tokens, s.input_tokens, s.output_tokens)'),
};

const TEXTS = ['name', 'error', 'tool_name', 'tool_call_id', 'model', 'agent_id', 'input_preview', 'output_preview'];
const IDS = [`replace(s.trace_id::text, '-', '')`, `encode(s.span_id, 'hex')`];

/** The traces `t` that can hold a match. One that waits for its totals may reach further than its row says. */
function tracesFor({ org, trace_id, parent_trace_id, fromNs, toNs }: SpanFilter): Conditions {
  const [from, to] = [fromNs, toNs].map((ns) => (ns === undefined ? ns : formatTime(ns - (ns % 1000n))));
  return new Conditions()
    .add('t.org = ?', org)
    .addIf('t.id = ?', trace_id)
    .addIf('t.parent_trace_id = ?', parent_trace_id)
    .addIf(`greatest(t.start_time, t.end_time) >= ? OR ${IS_MARKED}`, from)
    .addIf(`t.start_time <= ? OR ${IS_MARKED}`, to);
}

async function matchSpans(client: Client, filter: SpanFilter): Promise<Conditions> {
  const where = tracesFor(filter);
  const days = await daysOf(client, where);
  where.add('s.trace_day = ANY(?)', days).startedWithin('s', filter);
  for (const { column } of IDENTITIES) {
    const inherited = column === 'agent_id' ? SPAN_AGENT : `coalesce(s.${column}, t.${column})`;
    where.addIf(`${inherited} = ?`, filter[column]);
  }
  for (const column of ['span_type', 'status', 'model'] as const) where.addIf(`s.${column} = ?`, filter[column]);
  where
    .addIf(`(s.status = 'error') = ?`, filter.has_error)
    .addIf('s.total_cost >= ?', filter.min_cost)
    .addIf(`${DURATION_MS} >= ?`, filter.min_duration_ms)
    .addIf(mentions(...TEXTS.map((column) => `s.${column}`), ...IDS), filter.q);
  for (const each of await spanConditions(client, filter, days, where)) where.add(each);
  for (const label of filter.labels) where.add(`strpos(${SPAN_LABELS}, ?) > 0`, labelText(label));
  addScoreFilters(where, filter.scores, 'coalesce(c.span_id = s.span_id, true)');
  return where;
}

type Found = Sorted & { trace_agent_id: string | null };
type FoundRow = SpanRow & Found & { trace_day: string; trace_labels: string | null };

/** Spans of any trace. The join also hides those that retention has left for their day's drop. */
export async function searchSpans(
  client: Client,
  filter: SpanFilter,
  sorting: Sorting,
  page: Page,
): Promise<Bounded<Span & Found>> {
  const where = await matchSpans(client, filter);
  const { column, order } = sortBy(SORT_KEYS, sorting, page, where);
  const sql = `SELECT s.*, t.labels AS trace_labels, t.agent_id AS trace_agent_id, ${column}
    FROM spans s JOIN traces t ON ${IN_TRACE} WHERE ${where.sql} ${order}`;
  const query = { sql, values: where.values, large: LARGE_OF_SPANS };
  const { rows, hasMore } = await readBounded<FoundRow>(client, query, page);
  for (const row of rows) row.branch_labels ??= row.trace_labels;

  const spans = new Map<SpanRow, Span | undefined>();
  for (const [day, filed] of groupBy(rows, (row) => row.trace_day)) {
    const restored = await spansOf(client, filter.org, day, filed);
    for (const [index, row] of filed.entries()) spans.set(row, restored[index]);
  }
  const found = rows.map((row) => {
    const { sort_value, trace_agent_id } = row;
    return { ...(spans.get(row) as Span), sort_value, trace_agent_id };
  });
  return { rows: found, hasMore };
}
