import { IDENTITIES } from '../../model/dimensions.js';
import { type EncodedSpan, rowOf } from '../../model/encoded-span.js';
import type { RateCard } from '../../model/price.js';
import type { Span } from '../../model/span.js';
import { LARGE_TRACE } from '../../model/trace.js';
import { TOKENS } from '../../model/usage.js';
import { type CopyTarget, copyRows } from '../copy.js';
import type { CopyWriter } from '../copy-writer.js';
import type { Client } from '../database.js';
import { encodeOrigin, saveOrigins } from './origins.js';
import { storeEvent, storeLink, storeOtlp } from './span-documents.js';
import { IDENTITY_COLUMNS, USAGE_COLUMNS } from './span-row.js';

const ratesTexts = new WeakMap<RateCard, string>();

function ratesJson(rates: RateCard): string {
  let json = ratesTexts.get(rates);
  if (json === undefined) {
    json = JSON.stringify(rates);
    ratesTexts.set(rates, json);
  }
  return json;
}

function listJson<Item>(items: readonly Item[], store: (item: Item) => unknown): string | null {
  return items.length > 0 ? JSON.stringify(items.map(store)) : null;
}

const COLUMNS = `
  input_preview output_preview trace_id span_id parent_span_id
  name span_type kind status_code flags status error error_class retryable
  start_time start_nanos end_time end_nanos
  ${IDENTITY_COLUMNS}
  provider model request_model response_id finish_reason tool_name tool_call_id
  ${USAGE_COLUMNS}
  service_tier units billing ttft_ms labels resource_labels agent_of_resource
  total_cost cost_source rates cost_caveats reported_cost reported_cost_trusted
  attributes origin_id events links otlp redacted_fields withheld_keys
  org trace_day revision uncounted_reason branch_agent_id branch_labels`;

/** A span's row, but for the last columns, which are known only at its commit. */
export function writeOwnFields(out: CopyWriter, span: Span): void {
  const { usage, price } = span;
  out.text(span.input);
  out.text(span.output);
  out.hex(span.traceId);
  out.hex(span.id);
  out.hex(span.parentId);

  out.text(span.name);
  out.text(span.type);
  out.integer(span.kind);
  out.integer(span.statusCode);
  out.bigint(span.flags);
  out.text(span.status);
  out.text(span.error);
  out.text(span.errorClass);
  out.boolean(span.retryable);

  out.timestamp(span.startNs);
  out.nanos(span.startNs);
  out.timestamp(span.endNs);
  out.nanos(span.endNs);

  for (const { field } of IDENTITIES) out.text(span[field]);

  out.text(span.provider);
  out.text(span.model);
  out.text(span.requestModel);
  out.text(span.responseId);
  out.text(span.finishReason);
  out.text(span.toolName);
  out.text(span.toolCallId);

  for (const { kind } of TOKENS) out.bigint(usage[kind]);

  out.text(span.serviceTier);
  out.text(span.units && JSON.stringify(span.units));
  out.text(span.billing && JSON.stringify(span.billing));
  out.double(span.ttftMs);
  out.text(span.labels);
  out.text(span.resourceLabels);
  out.boolean(span.agentOfResource);

  out.money(price?.cost ?? null);
  out.text(price?.source ?? null);
  out.text(price?.rates ? ratesJson(price.rates) : null);
  out.strings(price?.caveats ?? []);
  out.money(span.reportedCost);
  out.boolean(span.reportedCostTrusted);

  const otlp = storeOtlp(span);
  out.attributes(span.attributes);
  out.hex(encodeOrigin(span).id);
  out.text(listJson(span.events, storeEvent));
  out.text(listJson(span.links, storeLink));
  out.text(otlp && JSON.stringify(otlp));
  out.strings(span.redactedFields);
  out.strings(span.withheldKeys);
}

function writeRow(out: CopyWriter, span: EncodedSpan): void {
  out.piece(rowOf(span));
  out.text(span.org);
  out.date(span.traceDay);
  out.bigint(span.revision > LARGE_TRACE / 2 ? span.revision : null);
  out.text(span.uncounted);
  out.text(span.branchAgentId);
  out.text(span.branchLabels);
}

const SPANS: CopyTarget<EncodedSpan> = { table: 'spans', columns: COLUMNS.trim().split(/[\s,]+/), writeRow };

export async function copySpans(client: Client, spans: EncodedSpan[]): Promise<void> {
  await saveOrigins(client, spans);
  await copyRows(client, SPANS, spans);
}
