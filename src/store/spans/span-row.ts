import { parseUsd } from '../../model/money.js';
import type { CostSource, RateCard } from '../../model/price.js';
import type { Span, SpanType, Status, UncountedReason } from '../../model/span.js';
import type { SpanSummary } from '../../model/trace.js';
import type { Usage } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import type { Origin } from './origins.js';
import { restoreEvent, restoreLink, type StoredEvent, type StoredLink, type StoredOtlp } from './span-documents.js';
import { restoreAttributes } from './stored-attributes.js';

export interface TimeColumns {
  start_time: bigint;
  start_nanos: number;
  end_time: bigint | null;
  end_nanos: number | null;
}

export function timesOf(row: TimeColumns): { startNs: bigint; endNs: bigint | null } {
  return {
    startNs: row.start_time + BigInt(row.start_nanos),
    endNs: row.end_time === null ? null : row.end_time + BigInt(row.end_nanos ?? 0),
  };
}

export interface UsageColumns {
  input_tokens: number | null;
  output_tokens: number | null;
  cache_read_tokens: number | null;
  cache_creation_tokens: number | null;
  cache_creation_1h_tokens: number | null;
  thinking_tokens: number | null;
}

export const USAGE_COLUMNS =
  'input_tokens, output_tokens, cache_read_tokens, cache_creation_tokens, cache_creation_1h_tokens, thinking_tokens';

export function usageOf(row: UsageColumns): Usage {
  return {
    input: row.input_tokens,
    output: row.output_tokens,
    cacheRead: row.cache_read_tokens,
    cacheWrite: row.cache_creation_tokens,
    cacheWrite1h: row.cache_creation_1h_tokens,
    thinking: row.thinking_tokens,
  };
}

export interface SummaryRow extends TimeColumns, UsageColumns {
  trace_id: string;
  span_id: string;
  org: string;
  parent_span_id: string | null;
  name: string;
  span_type: SpanType;
  status: Status;
  error: string | null;
  service_name: string | null;
  agent_id: string | null;
  user_id: string | null;
  session_key: string | null;
  run_id: string | null;
  channel: string | null;
  provider: string | null;
  model: string | null;
  response_id: string | null;
  total_cost: string | null;
  rates: RateCard | null;
  uncounted_reason: UncountedReason | null;
  input_preview: string | null;
  output_preview: string | null;
}

export function summaryOf(row: SummaryRow): SpanSummary {
  const { startNs, endNs } = timesOf(row);
  return {
    id: row.span_id,
    parentId: row.parent_span_id,
    name: row.name,
    type: row.span_type,
    status: row.status,
    error: row.error,
    startNs,
    endNs,
    serviceName: row.service_name,
    agentId: row.agent_id,
    userId: row.user_id,
    sessionKey: row.session_key,
    runId: row.run_id,
    channel: row.channel,
    provider: row.provider,
    model: row.model,
    responseId: row.response_id,
    usage: usageOf(row),
    price: row.total_cost === null ? null : { cost: parseUsd(row.total_cost), rates: row.rates },
    uncounted: row.uncounted_reason,
    input: row.input_preview,
    output: row.output_preview,
  };
}

export interface SpanRow extends SummaryRow {
  kind: number;
  status_code: number;
  flags: number;
  error_class: string | null;
  retryable: boolean | null;
  request_model: string | null;
  finish_reason: string | null;
  tool_name: string | null;
  tool_call_id: string | null;
  cost_source: CostSource | null;
  reported_cost: string | null;
  reported_cost_trusted: boolean;
  attributes: JsonObject;
  origin_id: string;
  events: StoredEvent[] | null;
  links: StoredLink[] | null;
  otlp: StoredOtlp | null;
  redacted_fields: string[] | null;
  withheld_keys: string[] | null;
}

export function spansOf(rows: SpanRow[], originOf: (id: string) => Origin): Span[] {
  return rows.map((row) => {
    const summary = summaryOf(row);
    const otlp = row.otlp ?? {};
    return {
      ...summary,
      traceId: row.trace_id,
      kind: row.kind,
      statusCode: row.status_code,
      statusMessage: otlp.status_message ?? row.error ?? '',
      traceState: otlp.trace_state ?? '',
      flags: row.flags,
      attributes: restoreAttributes(row.attributes, otlp.types),
      droppedAttributes: otlp.dropped_attributes_count ?? 0,
      events: row.events?.map(restoreEvent) ?? [],
      droppedEvents: otlp.dropped_events_count ?? 0,
      links: row.links?.map(restoreLink) ?? [],
      droppedLinks: otlp.dropped_links_count ?? 0,
      ...originOf(row.origin_id),
      errorClass: row.error_class,
      retryable: row.retryable,
      requestModel: row.request_model,
      finishReason: row.finish_reason,
      toolName: row.tool_name,
      toolCallId: row.tool_call_id,
      reportedCost: row.reported_cost === null ? null : parseUsd(row.reported_cost),
      reportedCostTrusted: row.reported_cost_trusted,
      marks: null,
      withheld: null,
      withheldKeys: row.withheld_keys ?? [],
      redactedFields: row.redacted_fields ?? [],
      price: summary.price && row.cost_source && { ...summary.price, source: row.cost_source },
    };
  });
}
