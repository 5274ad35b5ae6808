import { type Billing, type Caveat, NO_CAVEATS, type Units } from '../../model/billing.js';
import { IDENTITIES, type IdentityColumn } from '../../model/dimensions.js';
import { parseUsd } from '../../model/money.js';
import type { CostSource, Price, RateCard } from '../../model/price.js';
import { recordOf } from '../../model/record-of.js';
import type { Span, SpanType, Status, UncountedReason } from '../../model/span.js';
import type { SpanSummary } from '../../model/trace.js';
import { NO_USAGE, TOKENS, type Usage } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import type { Client } from '../database.js';
import { readOrigins } from './origins.js';
import { restoreEvent, restoreLink, type StoredEvent, type StoredLink, type StoredOtlp } from './span-documents.js';
import { restoreAttributes } from './stored-attributes.js';
import { restoreFigures, type StoredFigures } from './stored-figures.js';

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

export type UsageColumns = Record<(typeof TOKENS)[number]['column'], number | null>;
export type IdentityColumns = Record<IdentityColumn, string | null>;

export const USAGE_COLUMNS = TOKENS.map(({ column }) => column).join(', ');
export const IDENTITY_COLUMNS = IDENTITIES.map(({ column }) => column).join(', ');

export const usageOf = (row: UsageColumns): Usage =>
  TOKENS.some(({ column }) => row[column] !== null) ? recordOf(TOKENS, 'kind', ({ column }) => row[column]) : NO_USAGE;

export interface PriceColumns {
  total_cost: string | null;
  cost_source: CostSource | null;
  rates: RateCard | null;
  cost_caveats: Caveat[] | null;
}

export function priceOf({ total_cost: cost, cost_source: source, rates, cost_caveats }: PriceColumns): Price | null {
  if (cost === null || source === null) return null;
  return { cost: parseUsd(cost), source, rates, caveats: cost_caveats ?? NO_CAVEATS };
}

export interface SummaryRow extends TimeColumns, PriceColumns, UsageColumns, IdentityColumns {
  trace_id: string;
  span_id: string;
  org: string;
  parent_span_id: string | null;
  name: string;
  span_type: SpanType;
  status: Status;
  error: string | null;
  provider: string | null;
  model: string | null;
  response_id: string | null;
  request_model: string | null;
  service_tier: string | null;
  units: Units | null;
  billing: Billing | null;
  ttft_ms: number | null;
  labels: string | null;
  resource_labels: string | null;
  agent_of_resource: boolean;
  branch_agent_id: string | null;
  branch_labels: string | null;
  reported_cost: string | null;
  reported_cost_trusted: boolean;
  uncounted_reason: UncountedReason | null;
  own_figures: StoredFigures | null;
  tool_name: string | null;
  tool_call_id: string | null;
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
    provider: row.provider,
    model: row.model,
    responseId: row.response_id,
    usage: usageOf(row),
    requestModel: row.request_model,
    serviceTier: row.service_tier,
    units: row.units,
    billing: row.billing,
    ttftMs: row.ttft_ms,
    labels: row.labels,
    resourceLabels: row.resource_labels,
    agentOfResource: row.agent_of_resource,
    branchAgentId: row.branch_agent_id,
    branchLabels: row.branch_labels,
    reportedCost: row.reported_cost === null ? null : parseUsd(row.reported_cost),
    reportedCostTrusted: row.reported_cost_trusted,
    price: priceOf(row),
    uncounted: row.uncounted_reason,
    own: row.own_figures && restoreFigures(row.own_figures),
    toolName: row.tool_name,
    toolCallId: row.tool_call_id,
    input: row.input_preview,
    output: row.output_preview,
    ...recordOf(IDENTITIES, 'field', ({ column }) => row[column]),
  };
}

export interface SpanRow extends SummaryRow {
  kind: number;
  status_code: number;
  flags: number;
  error_class: string | null;
  retryable: boolean | null;
  finish_reason: string | null;
  attributes: JsonObject;
  origin_id: string;
  events: StoredEvent[] | null;
  links: StoredLink[] | null;
  otlp: StoredOtlp | null;
  redacted_fields: string[] | null;
  withheld_keys: string[] | null;
}

/** The rows are of one organisation and day. */
export async function spansOf(client: Client, org: string, day: string, rows: SpanRow[]): Promise<Span[]> {
  const originOf = await readOrigins(client, org, day, rows);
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
      finishReason: row.finish_reason,
      marks: null,
      withheld: null,
      withheldKeys: row.withheld_keys ?? [],
      redactedFields: row.redacted_fields ?? [],
    };
  });
}
