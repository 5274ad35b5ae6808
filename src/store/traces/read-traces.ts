import { IDENTITIES } from '../../model/dimensions.js';
import { recordOf } from '../../model/record-of.js';
import type { Span } from '../../model/span.js';
import type { TraceKey, TraceSummary } from '../../model/trace.js';
import { type Bounded, readBounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { Conditions, timeAndNanos } from '../search/conditions.js';
import type { Page } from '../search/sorting.js';
import { type IdentityColumns, type SpanRow, spansOf } from '../spans/span-row.js';
import { type ContributionRow, contributionOf } from './contributions.js';
import { type TotalsColumns, totalsOf } from './trace-columns.js';

/** A row of `traces`. */
export interface TraceRow extends ContributionRow, IdentityColumns, TotalsColumns {
  id: string;
  org: string;
  trace_day: string;
  external_id: string | null;
  name: string;
  incomplete: boolean;
  error: string | null;
  models: string[];
  duration_ms: number | null;
  input_preview: string | null;
  output_preview: string | null;
  /** For totals that are not stored yet: how spans differ from their rows, by their ids. */
  recounted?: Map<string, Partial<Span>>;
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

/** The totals of a trace that has a row. */
export async function readSummary(client: Client, { org, id }: TraceKey): Promise<TraceSummary> {
  const row = (await findTrace(client, org, id)) as TraceRow;
  return {
    ...contributionOf(row),
    ...recordOf(IDENTITIES, 'field', ({ column }) => row[column]),
    externalId: row.external_id,
    name: row.name,
    incomplete: row.incomplete,
    error: row.error,
    models: row.models,
    inputPreview: row.input_preview,
    outputPreview: row.output_preview,
    settlesAtMs: null,
    totals: totalsOf(row),
  };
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
  const spans = await spansOf(client, trace.org, trace.trace_day, rows);
  return { rows: spans.map((span) => Object.assign(span, trace.recounted?.get(span.id))), hasMore };
}
