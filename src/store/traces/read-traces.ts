import { IDENTITIES } from '../../model/dimensions.js';
import type { Span, Status } from '../../model/span.js';
import { formatTime } from '../../model/time.js';
import type { SummedToken } from '../../model/usage.js';
import { type Bounded, type Bounds, readBounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { readOrigins } from '../spans/origins.js';
import { IDENTITY_COLUMNS, type IdentityColumns, type SpanRow, spansOf, type TimeColumns } from '../spans/span-row.js';

/** A row of `traces`. */
export interface TraceRow extends TimeColumns, IdentityColumns, Record<SummedToken['trace'], number> {
  id: string;
  org: string;
  trace_day: string;
  external_id: string | null;
  parent_trace_id: string | null;
  name: string;
  status: Status;
  incomplete: boolean;
  error: string | null;
  models: string[];
  labels: string | null;
  duration_ms: number | null;
  input_preview: string | null;
  output_preview: string | null;
  span_count: number;
  llm_call_count: number;
  tool_call_count: number;
  error_count: number;
  total_cost: string;
  unpriced_call_count: number;
  uncertain_call_count: number;
  unmetered_call_count: number;
  embedding_tokens: number;
  embedding_cost: string;
  unpriced_embedding_count: number;
}

const EXACT_FILTERS = [...IDENTITIES.map(({ column }) => column), 'status', 'parent_trace_id'] as const;

export interface TraceFilter extends Partial<Record<(typeof EXACT_FILTERS)[number], string>> {
  model?: string;
  fromNs?: bigint;
  toNs?: bigint;
  minCost?: number;
  search?: string;
}

/** The last row of the page before. */
export interface Position {
  startNs: bigint;
  id: string;
}

export interface Page extends Bounds {
  offset: number;
  after?: Position;
}

const LARGE_OF_TRACES = ['name', 'error', 'models', 'declared', 'usage_shares'];
const LARGE_OF_SPANS = [
  'name',
  'error',
  'input_preview',
  'output_preview',
  'attributes',
  'events',
  'links',
  'otlp',
  'redacted_fields',
];

// The round trip sheds the collation "C", which lowers only ASCII. Citus would not pass COLLATE "default" to its workers.
const SEARCHED = `textin(textout(concat_ws(E'\\n', name, replace(id::text, '-', ''), external_id, error, 
  ${IDENTITY_COLUMNS}, array_to_string(models, E'\\n'), input_preview, output_preview)))`;

/** An instant as the two columns hold it. */
function timeAndNanos(ns: bigint): [string, number] {
  const nanos = ((ns % 1000n) + 1000n) % 1000n;
  return [formatTime(ns - nanos), Number(nanos)];
}

class Conditions {
  readonly values: unknown[] = [];
  private readonly parts: string[] = [];

  /** Each `?` in the SQL stands for the next value. */
  add(sql: string, ...values: unknown[]): void {
    this.parts.push(sql.replaceAll('?', () => `$${this.values.push(values.shift())}`));
  }

  get sql(): string {
    return this.parts.join(' AND ');
  }
}

function conditionsOf(org: string, filter: TraceFilter): Conditions {
  const where = new Conditions();
  where.add('org = ?', org);
  for (const column of EXACT_FILTERS) {
    if (filter[column] !== undefined) where.add(`${column} = ?`, filter[column]);
  }
  if (filter.model !== undefined) where.add('? = ANY(models)', filter.model);
  if (filter.fromNs !== undefined) where.add('(start_time, start_nanos) >= (?, ?)', ...timeAndNanos(filter.fromNs));
  if (filter.toNs !== undefined) where.add('(start_time, start_nanos) < (?, ?)', ...timeAndNanos(filter.toNs));
  if (filter.minCost !== undefined) where.add('total_cost >= ?', filter.minCost);
  if (filter.search !== undefined) where.add(`strpos(lower(${SEARCHED}), lower(?)) > 0`, filter.search);
  return where;
}

export async function countTraces(client: Client, org: string, filter: TraceFilter): Promise<number> {
  const where = conditionsOf(org, filter);
  const { rows } = await client.query<{ count: number }>(
    `SELECT count(*) FROM traces WHERE ${where.sql}`,
    where.values,
  );
  return rows[0]?.count ?? 0;
}

/** Newest first. */
export function listTraces(client: Client, org: string, filter: TraceFilter, page: Page): Promise<Bounded<TraceRow>> {
  const where = conditionsOf(org, filter);
  if (page.after) {
    where.add('(start_time, start_nanos, id) < (?, ?, ?)', ...timeAndNanos(page.after.startNs), page.after.id);
  }
  const sql = `SELECT * FROM traces WHERE ${where.sql} ORDER BY start_time DESC, start_nanos DESC, id DESC OFFSET ${page.offset}`;
  return readBounded(client, { sql, values: where.values, large: LARGE_OF_TRACES }, page);
}

/** Those of the given traces that pass the filter, oldest first. */
export function pickTraces(
  client: Client,
  org: string,
  filter: TraceFilter,
  ids: string[],
  maxBytes: number,
): Promise<Bounded<TraceRow>> {
  const where = conditionsOf(org, filter);
  where.add('id = ANY(?::uuid[])', ids);
  const sql = `SELECT * FROM traces WHERE ${where.sql} ORDER BY start_time, start_nanos, id`;
  return readBounded(client, { sql, values: where.values, large: LARGE_OF_TRACES }, { limit: ids.length, maxBytes });
}

export async function findTrace(client: Client, org: string, id: string): Promise<TraceRow | undefined> {
  const { rows } = await client.query<TraceRow>('SELECT * FROM traces WHERE id = $1 AND org = $2', [id, org]);
  return rows[0];
}

/** By start time. */
export async function listSpans(client: Client, trace: TraceRow, page: Page): Promise<Bounded<Span>> {
  const where = new Conditions();
  where.add('trace_id = ? AND org = ? AND trace_day = ?', trace.id, trace.org, trace.trace_day);
  if (page.after) {
    where.add(
      '(start_time, start_nanos, span_id) > (?, ?, ?)',
      ...timeAndNanos(page.after.startNs),
      `\\x${page.after.id}`,
    );
  }
  const sql = `SELECT * FROM spans WHERE ${where.sql} ORDER BY start_time, start_nanos, span_id OFFSET ${page.offset}`;
  const { rows, hasMore } = await readBounded<SpanRow>(
    client,
    { sql, values: where.values, large: LARGE_OF_SPANS },
    page,
  );
  for (const row of rows) row.branch_labels ??= trace.labels;
  const originIds = rows.map((row) => row.origin_id);
  return { rows: spansOf(rows, await readOrigins(client, trace.org, trace.trace_day, originIds)), hasMore };
}
