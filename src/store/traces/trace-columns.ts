// How a trace becomes a row of `traces`.
import type { Declaration } from '../../model/declaration.js';
import { IDENTITIES } from '../../model/dimensions.js';
import { recordOf } from '../../model/record-of.js';
import { durationMs, msToNs } from '../../model/time.js';
import type { Totals, TraceKey, TraceSummary } from '../../model/trace.js';
import { SUMMED_TOKENS } from '../../model/usage.js';
import type { ArrayColumn } from '../row-arrays.js';
import { storeDeclaration, storeShare } from './trace-documents.js';

/** Where a trace's spans are, and how often they have changed. */
export interface TracePlace extends TraceKey {
  traceDay: string;
  revision: number;
}

export interface TraceWrite extends TracePlace {
  receivedAtMs: number;
  summary: TraceSummary;
  declared?: Declaration;
}

type Column = ArrayColumn<TraceWrite>;
type KeysOf<Source, Value> = { [Key in keyof Source]: Source[Key] extends Value ? Key : never }[keyof Source];

const text = (key: KeysOf<TraceSummary, string | null>): Column => ['text', (out, row) => out.text(row.summary[key])];
const count = (key: KeysOf<Totals, number>): Column => ['bigint', (out, row) => out.bigint(row.summary.totals[key])];
const money = (key: KeysOf<Totals, bigint>): Column => ['numeric', (out, row) => out.money(row.summary.totals[key])];
const time = (key: 'startNs' | 'endNs'): Column => ['timestamptz', (out, row) => out.timestamp(row.summary[key])];
const nanos = (key: 'startNs' | 'endNs'): Column => ['smallint', (out, row) => out.nanos(row.summary[key])];

const quoted = (item: string) => `"${/["\\]/.test(item) ? item.replace(/["\\]/g, '\\$&') : item}"`;
const arrayLiteral = (items: string[]) => `{${items.map(quoted).join(',')}}`;

/** What is kept about a trace's arrival. */
export const PLACE_COLUMNS: Record<string, Column> = {
  id: ['uuid', (out, row) => out.hex(row.id)],
  org: ['text', (out, row) => out.text(row.org)],
  trace_day: ['date', (out, row) => out.date(row.traceDay)],
  revision: ['bigint', (out, row) => out.bigint(row.revision)],
  received_at: ['timestamptz', (out, row) => out.timestamp(msToNs(row.receivedAtMs))],
  settle_at: [
    'timestamptz',
    (out, { summary }) => out.timestamp(summary.settlesAtMs === null ? null : msToNs(summary.settlesAtMs)),
  ],
  declared: ['jsonb', (out, { declared }) => out.jsonb(declared ? JSON.stringify(storeDeclaration(declared)) : null)],
};

/** What is worked out from its spans. */
export const SUMMARY_COLUMNS: Record<string, Column> = {
  external_id: text('externalId'),
  parent_trace_id: ['uuid', (out, row) => out.hex(row.summary.parentTraceId)],
  name: text('name'),
  status: text('status'),
  incomplete: ['boolean', (out, row) => out.boolean(row.summary.incomplete)],
  error: text('error'),
  ...recordOf(IDENTITIES, 'column', ({ field }) => text(field)),
  labels: text('labels'),
  // As text, because an array cannot hold arrays of different lengths.
  models: ['text', (out, row) => out.text(arrayLiteral(row.summary.models))],
  start_time: time('startNs'),
  start_nanos: nanos('startNs'),
  end_time: time('endNs'),
  end_nanos: nanos('endNs'),
  duration_ms: ['float8', (out, { summary }) => out.double(durationMs(summary.startNs, summary.endNs))],
  input_preview: text('inputPreview'),
  output_preview: text('outputPreview'),
  span_count: count('spanCount'),
  llm_call_count: count('llmCallCount'),
  tool_call_count: count('toolCallCount'),
  error_count: count('errorCount'),
  ...recordOf(SUMMED_TOKENS, 'trace', ({ field }) => count(field)),
  total_cost: money('cost'),
  unpriced_call_count: count('unpricedCallCount'),
  uncertain_call_count: count('uncertainCallCount'),
  unmetered_call_count: count('unmeteredCallCount'),
  embedding_tokens: count('embeddingTokens'),
  embedding_cost: money('embeddingCost'),
  unpriced_embedding_count: count('unpricedEmbeddingCount'),
  usage_shares: ['json', (out, row) => out.text(JSON.stringify(row.summary.shares.map(storeShare)))],
  timings: ['json', (out, row) => out.text(JSON.stringify(row.summary.timings))],
};
