// Stored spans, with as much as their totals need.
import { cutToCharacters } from '../../model/text.js';
import { PREVIEW_CHARACTERS, type Previewed, type SpanSummary, type TraceSummary } from '../../model/trace.js';
import type { Client } from '../database.js';
import type { DueTrace } from '../traces/due-traces.js';
import type { TracePlace } from '../traces/trace-columns.js';
import { keyOf } from '../traces/trace-keys.js';
import { IDENTITY_COLUMNS, type SummaryRow, summaryOf, USAGE_COLUMNS } from './span-row.js';

// A little more than a trace keeps, so that the cut falls between the same characters as on the whole text.
const PREVIEW_READ = PREVIEW_CHARACTERS + 2;
const SPANS_PER_FETCH = 2000;
/** Twins and wrappers of a span arrive with it or soon after. */
const NEIGHBOURS = 200;
const MOST_GENERATIONS = 32;

type Row = SummaryRow & { revision: number | null };

const select = (previewLength: number) => `
  SELECT trace_id, span_id, org, revision, parent_span_id, name, span_type, status, error,
    start_time, start_nanos, end_time, end_nanos, ${IDENTITY_COLUMNS},
    provider, model, request_model, response_id, ${USAGE_COLUMNS}, service_tier, units, billing, ttft_ms,
    labels, resource_labels, agent_of_resource, branch_agent_id, branch_labels,
    total_cost, cost_source, cost_caveats, reported_cost, reported_cost_trusted, uncounted_reason, own_figures,
    tool_name, tool_call_id,
    CASE WHEN cache_read_tokens > 0 OR cache_creation_tokens > 0 OR units IS NOT NULL THEN rates END AS rates,
    substr(input_preview, 1, ${previewLength}) AS input_preview, substr(output_preview, 1, ${previewLength}) AS output_preview
  FROM spans`;

/** A span that came after a large trace was read is its next addition. For `valuesOf` as $1 to $4. */
const OF_TRACE = 'WHERE trace_id = $1 AND org = $2 AND trace_day = $3 AND (revision IS NULL OR revision <= $4)';
const valuesOf = ({ id, org, traceDay, revision }: TracePlace) => [id, org, traceDay, revision];

/** The spans of each trace, by `keyOf`. */
export async function readSummaries(
  client: Client,
  traces: Omit<TracePlace, 'revision'>[],
): Promise<Map<string, SpanSummary[]>> {
  if (traces.length === 0) return new Map();
  const { rows } = await client.query<Row>(`${select(PREVIEW_READ)} WHERE trace_id = ANY($1) AND trace_day = ANY($2)`, [
    traces.map((trace) => trace.id),
    Array.from(new Set(traces.map((trace) => trace.traceDay))),
  ]);
  const summaries = new Map<string, SpanSummary[]>(traces.map((trace) => [keyOf(trace.org, trace.id), []]));
  for (const row of rows) summaries.get(keyOf(row.org, row.trace_id))?.push(summaryOf(row));
  return summaries;
}

const SHARED_TEXTS = [
  ...(['parent_span_id', 'name', 'span_type', 'status', 'service_name', 'agent_id', 'provider', 'model'] as const),
  ...(['request_model', 'cost_source', 'tool_name', 'labels', 'resource_labels', 'branch_agent_id'] as const),
];

/** In as little memory as may be: equal texts are one, and a preview only shows that there is one. */
export async function readLargeTrace(client: Client, trace: TracePlace): Promise<SpanSummary[]> {
  await client.query(`DECLARE summaries NO SCROLL CURSOR FOR ${select(1)} ${OF_TRACE}`, valuesOf(trace));
  const spans: SpanSummary[] = [];
  const next = async () => (await client.query<Row>(`FETCH ${SPANS_PER_FETCH} FROM summaries`)).rows;
  for (let rows = await next(); rows.length > 0; rows = await next()) {
    const texts = new Map<string | null, string | null>();
    for (const row of rows) {
      const columns: Record<(typeof SHARED_TEXTS)[number], string | null> = row;
      for (const column of SHARED_TEXTS) {
        const text = columns[column];
        if (texts.has(text)) columns[column] = texts.get(text) ?? null;
        else texts.set(text, text);
      }
      spans.push(summaryOf(row));
    }
  }
  await client.query('CLOSE summaries');
  return spans;
}

async function readSpans(client: Client, trace: TracePlace, ids: string[]): Promise<SpanSummary[]> {
  const values = [...valuesOf(trace), ids.map((id) => `\\x${id}`)];
  return (await client.query<Row>(`${select(PREVIEW_READ)} ${OF_TRACE} AND span_id = ANY($5)`, values)).rows.map(
    summaryOf,
  );
}

/** What `readLargeTrace` left out of a trace's totals. */
export async function readPreviews(client: Client, trace: TracePlace, previewed: Previewed) {
  const previews: Partial<TraceSummary> = {};
  for (const side of ['input', 'output'] as const) {
    const id = previewed[side]?.id;
    const text = id && (await readSpans(client, trace, [id]))[0]?.[side];
    if (text) previews[`${side}Preview`] = cutToCharacters(text, PREVIEW_CHARACTERS);
  }
  return previews;
}

/** The spans that a large trace's totals lack, and beside them the latest that they hold and all above either. */
export async function readAddition(client: Client, trace: DueTrace) {
  const { rows } = await client.query<Row>(`${select(PREVIEW_READ)} ${OF_TRACE} AND revision > $5`, [
    ...valuesOf(trace),
    trace.totalledRevision - NEIGHBOURS,
  ]);
  const isAdded = (row: Row) => (row.revision ?? 0) > trace.totalledRevision;
  const added = rows.filter(isAdded).map(summaryOf);
  const recent = rows.filter((row) => !isAdded(row)).map(summaryOf);
  const above: SpanSummary[] = [];
  const sought = new Set(rows.map((row) => row.span_id));
  let latest = [...added, ...recent];
  for (let generation = 0; generation < MOST_GENERATIONS; generation++) {
    const ids = latest.flatMap(({ parentId: id }) => (id !== null && !sought.has(id) && sought.add(id) ? id : []));
    if (ids.length === 0) break;
    latest = await readSpans(client, trace, ids);
    above.push(...latest);
  }
  return { added, recent, above };
}
