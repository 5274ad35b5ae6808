// How a trace becomes a row of `traces`.

import type { Declaration } from '../../model/declaration.js';
import { IDENTITIES } from '../../model/dimensions.js';
import { parseUsd } from '../../model/money.js';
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
  after: TraceSummary;
  declared?: Declaration;
}

const COUNTS = [
  { trace: 'span_count', field: 'spanCount' },
  { trace: 'llm_call_count', field: 'llmCallCount' },
  { trace: 'tool_call_count', field: 'toolCallCount' },
  { trace: 'error_count', field: 'errorCount' },
  ...SUMMED_TOKENS,
  { trace: 'unpriced_call_count', field: 'unpricedCallCount' },
  { trace: 'uncertain_call_count', field: 'uncertainCallCount' },
  { trace: 'unmetered_call_count', field: 'unmeteredCallCount' },
  { trace: 'embedding_tokens', field: 'embeddingTokens' },
  { trace: 'unpriced_embedding_count', field: 'unpricedEmbeddingCount' },
] as const;
const COSTS = [
  { trace: 'total_cost', field: 'cost' },
  { trace: 'embedding_cost', field: 'embeddingCost' },
] as const;

export type TotalsColumns = Record<(typeof COUNTS)[number]['trace'], number> &
  Record<(typeof COSTS)[number]['trace'], string>;

export const totalsOf = (row: TotalsColumns): Totals => ({
  ...recordOf(COUNTS, 'field', ({ trace }) => row[trace]),
  ...recordOf(COSTS, 'field', ({ trace }) => parseUsd(row[trace])),
});

type Column = ArrayColumn<TraceWrite>;
type KeysOf<Source, Value> = { [Key in keyof Source]: Source[Key] extends Value ? Key : never }[keyof Source];

const text = (key: KeysOf<TraceSummary, string | null>): Column => ['text', (out, row) => out.text(row.after[key])];
const count = (key: KeysOf<Totals, number>): Column => ['bigint', (out, row) => out.bigint(row.after.totals[key])];
const money = (key: KeysOf<Totals, bigint>): Column => ['numeric', (out, row) => out.money(row.after.totals[key])];
const time = (key: 'startNs' | 'endNs'): Column => ['timestamptz', (out, row) => out.timestamp(row.after[key])];
const nanos = (key: 'startNs' | 'endNs'): Column => ['smallint', (out, row) => out.nanos(row.after[key])];

const quoted = (item: string) => `"${/["\\]/.test(item) ? item.replace(/["\\]/g, '\\$&') : item}"`;
const arrayLiteral = (items: string[]) => `{${items.map(quoted).join(',')}}`;

/** What is kept about a trace's arrival. */
export const PLACE_COLUMNS: Record<string, Column> = {
  id: ['uuid', (out, row) => out.hex(row.id)],
  org: ['text', (out, row) => out.text(row.org)],
  trace_day: ['date', (out, row) => out.date(row.traceDay)],
  revision: ['bigint', (out, row) => out.bigint(row.revision)],
  received_at: ['timestamptz', (out, row) => out.timestamp(msToNs(row.receivedAtMs))],
  declared: ['jsonb', (out, { declared }) => out.jsonb(declared ? JSON.stringify(storeDeclaration(declared)) : null)],
};

/** What is worked out from its spans. */
export const SUMMARY_COLUMNS: Record<string, Column> = {
  external_id: text('externalId'),
  parent_trace_id: ['uuid', (out, row) => out.hex(row.after.parentTraceId)],
  name: text('name'),
  status: text('status'),
  incomplete: ['boolean', (out, row) => out.boolean(row.after.incomplete)],
  error: text('error'),
  ...recordOf(IDENTITIES, 'column', ({ field }) => text(field)),
  labels: text('labels'),
  // As text, because an array cannot hold arrays of different lengths.
  models: ['text', (out, row) => out.text(arrayLiteral(row.after.models))],
  start_time: time('startNs'),
  start_nanos: nanos('startNs'),
  end_time: time('endNs'),
  end_nanos: nanos('endNs'),
  duration_ms: ['float8', (out, { after }) => out.double(durationMs(after.startNs, after.endNs))],
  input_preview: text('inputPreview'),
  output_preview: text('outputPreview'),
  ...recordOf(COUNTS, 'trace', ({ field }) => count(field)),
  ...recordOf(COSTS, 'trace', ({ field }) => money(field)),
  usage_shares: ['json', (out, row) => out.text(JSON.stringify(row.after.shares.map(storeShare)))],
  timings: ['json', (out, row) => out.text(JSON.stringify(row.after.timings))],
};
