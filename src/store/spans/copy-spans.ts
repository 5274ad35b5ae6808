import type { EncodedSpan, Piece } from '../../model/encoded-span.js';
import type { RateCard } from '../../model/price.js';
import type { Span } from '../../model/span.js';
import { type CopyTarget, copyRows } from '../copy.js';
import type { CopyWriter } from '../copy-writer.js';
import type { Client } from '../database.js';
import { encodeOrigin, saveOrigins } from './origins.js';
import { storeEvent, storeLink, storeOtlp } from './span-documents.js';

export interface PlacedSpan {
  org: string;
  traceDay: string;
  span: EncodedSpan;
}

const ratesTexts = new WeakMap<RateCard, string>();

function ratesJson(rates: RateCard): string {
  let json = ratesTexts.get(rates);
  if (json === undefined) {
    json = JSON.stringify(rates);
    ratesTexts.set(rates, json);
  }
  return json;
}

function listJson<Item>(items: Item[], store: (item: Item) => unknown): string | null {
  return items.length > 0 ? JSON.stringify(items.map(store)) : null;
}

const COLUMNS = `
  input_preview output_preview trace_id span_id parent_span_id
  name span_type kind status_code flags status error error_class retryable
  start_time start_nanos end_time end_nanos
  service_name agent_id user_id session_key run_id channel
  provider model request_model response_id finish_reason tool_name tool_call_id
  input_tokens output_tokens cache_read_tokens cache_creation_tokens cache_creation_1h_tokens thinking_tokens
  total_cost cost_source rates reported_cost reported_cost_trusted
  attributes origin_id events links otlp redacted_fields withheld_keys
  org trace_day uncounted_reason`;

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

  out.text(span.serviceName);
  out.text(span.agentId);
  out.text(span.userId);
  out.text(span.sessionKey);
  out.text(span.runId);
  out.text(span.channel);

  out.text(span.provider);
  out.text(span.model);
  out.text(span.requestModel);
  out.text(span.responseId);
  out.text(span.finishReason);
  out.text(span.toolName);
  out.text(span.toolCallId);

  out.bigint(usage.input);
  out.bigint(usage.output);
  out.bigint(usage.cacheRead);
  out.bigint(usage.cacheWrite);
  out.bigint(usage.cacheWrite1h);
  out.bigint(usage.thinking);

  out.money(price?.cost ?? null);
  out.text(price?.source ?? null);
  out.text(price?.rates ? ratesJson(price.rates) : null);
  out.money(span.reportedCost);
  out.boolean(span.reportedCostTrusted);

  const otlp = storeOtlp(span);
  out.attributes(span.attributes);
  out.hex(encodeOrigin(span).id);
  out.text(listJson(span.events, storeEvent));
  out.text(listJson(span.links, storeLink));
  out.text(otlp && JSON.stringify(otlp));
  out.text(listJson(span.redactedFields, String));
  out.text(listJson(span.withheldKeys, String));
}

/** The previews are a row's first two fields, each after its length. */
export function previewIn({ bytes, start }: Piece, which: 'input' | 'output'): string | null {
  const at = which === 'input' ? start : start + 4 + Math.max(bytes.readInt32BE(start), 0);
  const length = bytes.readInt32BE(at);
  return length < 0 ? null : bytes.toString(undefined, at + 4, at + 4 + length);
}

function writeRow(out: CopyWriter, { org, traceDay, span }: PlacedSpan): void {
  out.piece(span.row());
  out.text(org);
  out.date(traceDay);
  out.text(span.uncounted);
}

const SPANS: CopyTarget<PlacedSpan> = { table: 'spans', columns: COLUMNS.trim().split(/\s+/), writeRow };

export async function copySpans(client: Client, spans: PlacedSpan[]): Promise<void> {
  await saveOrigins(client, spans);
  await copyRows(client, SPANS, spans);
}
