// How a trace becomes a row of `traces`.
import type { Declaration } from '../../model/declaration.js';
import { remembering } from '../../model/remember.js';
import { durationMs, msToNs } from '../../model/time.js';
import type { TraceKey, TraceSummary } from '../../model/trace.js';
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

const quoted = remembering((item) => `"${item.replace(/["\\]/g, '\\$&')}"`);

function arrayLiteral(items: string[]): string {
  let list = '';
  for (const item of items) list += list ? `,${quoted(item)}` : quoted(item);
  return `{${list}}`;
}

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

/** What is worked out from its spans. Each has a function of its own, which reads its field faster than a shared one. */
export const SUMMARY_COLUMNS: Record<string, Column> = {
  external_id: ['text', (out, { summary }) => out.text(summary.externalId)],
  parent_trace_id: ['uuid', (out, { summary }) => out.hex(summary.parentTraceId)],
  name: ['text', (out, { summary }) => out.text(summary.name)],
  status: ['text', (out, { summary }) => out.text(summary.status)],
  incomplete: ['boolean', (out, { summary }) => out.boolean(summary.incomplete)],
  error: ['text', (out, { summary }) => out.text(summary.error)],
  service_name: ['text', (out, { summary }) => out.text(summary.serviceName)],
  agent_id: ['text', (out, { summary }) => out.text(summary.agentId)],
  user_id: ['text', (out, { summary }) => out.text(summary.userId)],
  session_key: ['text', (out, { summary }) => out.text(summary.sessionKey)],
  run_id: ['text', (out, { summary }) => out.text(summary.runId)],
  channel: ['text', (out, { summary }) => out.text(summary.channel)],
  // As text, because an array cannot hold arrays of different lengths.
  models: ['text', (out, { summary }) => out.text(arrayLiteral(summary.models))],
  start_time: ['timestamptz', (out, { summary }) => out.timestamp(summary.startNs)],
  start_nanos: ['smallint', (out, { summary }) => out.nanos(summary.startNs)],
  end_time: ['timestamptz', (out, { summary }) => out.timestamp(summary.endNs)],
  end_nanos: ['smallint', (out, { summary }) => out.nanos(summary.endNs)],
  duration_ms: ['float8', (out, { summary }) => out.double(durationMs(summary.startNs, summary.endNs))],
  input_preview: ['text', (out, { summary }) => out.text(summary.inputPreview)],
  output_preview: ['text', (out, { summary }) => out.text(summary.outputPreview)],
  span_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.spanCount)],
  llm_call_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.llmCallCount)],
  tool_call_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.toolCallCount)],
  error_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.errorCount)],
  total_input_tokens: ['bigint', (out, { summary }) => out.bigint(summary.totals.inputTokens)],
  total_output_tokens: ['bigint', (out, { summary }) => out.bigint(summary.totals.outputTokens)],
  total_cache_read_tokens: ['bigint', (out, { summary }) => out.bigint(summary.totals.cacheReadTokens)],
  total_cache_creation_tokens: ['bigint', (out, { summary }) => out.bigint(summary.totals.cacheWriteTokens)],
  total_thinking_tokens: ['bigint', (out, { summary }) => out.bigint(summary.totals.thinkingTokens)],
  total_cost: ['numeric', (out, { summary }) => out.money(summary.totals.cost)],
  unpriced_call_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.unpricedCallCount)],
  unmetered_call_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.unmeteredCallCount)],
  embedding_tokens: ['bigint', (out, { summary }) => out.bigint(summary.totals.embeddingTokens)],
  embedding_cost: ['numeric', (out, { summary }) => out.money(summary.totals.embeddingCost)],
  unpriced_embedding_count: ['bigint', (out, { summary }) => out.bigint(summary.totals.unpricedEmbeddingCount)],
  usage_shares: ['json', (out, { summary }) => out.text(JSON.stringify(summary.shares.map(storeShare)))],
};
