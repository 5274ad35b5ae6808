import type { RateCard } from '../model/price.js';
import type { Resource, Scope, Span } from '../model/span.js';
import { type Attributes, valueToJson } from '../model/value.js';
import { type CopyTarget, copyRows } from './copy.js';
import type { CopyWriter } from './copy-writer.js';
import type { Client } from './database.js';
import { storeEvent, storeLink, storeOtlp, storeResource, storeScope } from './span-documents.js';

export interface PlacedSpan {
  org: string;
  traceDay: string;
  span: Span;
}

/** Serialises once what many spans share. */
function sharedJson<Shared extends object>(store: (shared: Shared) => unknown): (shared: Shared) => string {
  const cache = new WeakMap<Shared, string>();
  return (shared) => {
    let json = cache.get(shared);
    if (json === undefined) {
      json = JSON.stringify(store(shared));
      cache.set(shared, json);
    }
    return json;
  };
}

const resourceJson = sharedJson<Resource>(storeResource);
const scopeJson = sharedJson<Scope>(storeScope);
const ratesJson = sharedJson<RateCard>((rates) => rates);

function attributesJson(attributes: Attributes): string {
  let json = '';
  for (const [key, value] of attributes) {
    json += `${json ? ',' : ''}${JSON.stringify(key)}:${JSON.stringify(valueToJson(value))}`;
  }
  return `{${json}}`;
}

function listJson<Item>(items: Item[], store: (item: Item) => unknown): string | null {
  return items.length > 0 ? JSON.stringify(items.map(store)) : null;
}

const COLUMNS = `
  trace_id span_id org trace_day parent_span_id
  name span_type kind status_code flags status error error_class retryable
  start_time start_nanos end_time end_nanos
  service_name agent_id user_id session_key run_id channel
  provider model request_model response_id finish_reason tool_name tool_call_id
  input_tokens output_tokens cache_read_tokens cache_creation_tokens cache_creation_1h_tokens thinking_tokens
  total_cost cost_source rates reported_cost reported_cost_trusted uncounted_reason
  input_preview output_preview attributes resource scope events links otlp redacted_fields`;

function writeRow(out: CopyWriter, { org, traceDay, span }: PlacedSpan): void {
  const { usage, price } = span;
  out.hex(span.traceId);
  out.hex(span.id);
  out.text(org);
  out.date(traceDay);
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
  out.smallint(Number(span.startNs % 1000n));
  out.timestamp(span.endNs);
  out.smallint(span.endNs === null ? null : Number(span.endNs % 1000n));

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
  out.text(span.uncounted);

  const otlp = storeOtlp(span);
  out.text(span.input);
  out.text(span.output);
  out.jsonb(attributesJson(span.attributes));
  out.text(resourceJson(span.resource));
  out.text(scopeJson(span.scope));
  out.text(listJson(span.events, storeEvent));
  out.text(listJson(span.links, storeLink));
  out.text(otlp && JSON.stringify(otlp));
  out.text(listJson(span.redactedFields, String));
}

const SPANS: CopyTarget<PlacedSpan> = { table: 'spans', columns: COLUMNS.trim().split(/\s+/), writeRow };

export function copySpans(client: Client, spans: PlacedSpan[]): Promise<void> {
  return copyRows(client, SPANS, spans);
}
