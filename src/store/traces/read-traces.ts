import type { Span, Status } from '../../model/span.js';
import type { SummedToken } from '../../model/usage.js';
import { type Bounded, readBounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { Conditions, timeAndNanos } from '../search/conditions.js';
import type { Page } from '../search/sorting.js';
import { readOrigins } from '../spans/origins.js';
import { type IdentityColumns, type SpanRow, spansOf, type TimeColumns } from '../spans/span-row.js';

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

export const LARGE_OF_SPANS = [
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
