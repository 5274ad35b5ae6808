import { usdToPico } from '../../model/money.js';
import { billerOf } from '../../model/providers.js';
import { blankSpan, type Resource, type Scope, type Span, STATUSES, type Status } from '../../model/span.js';
import type { WireLimits } from '../../wire/limits.js';
import { BYTES, FIXED64, ProtoCursor, tag, VARINT } from '../../wire/proto-cursor.js';
import { readAttribute } from '../../wire/read-common.js';
import { asBilling, asTier, asUnits, isUnit } from '../billing/facts.js';
import { amount, readAmount, readChoice, readMessage, readText, required, text as textField } from './fields.js';
import { type RequestIds, unlessNil } from './ids.js';
import { addOtlpView } from './otlp-view.js';
import { readUsage } from './read-usage.js';

/** In the order of the protocol's numbers, from 1. */
const TYPES = ['llm_call', 'tool_call', 'agent', 'embedding', 'event'] as const;

/** What the spans of one request share. */
export interface Batch {
  resource: Resource;
  scope: Scope;
  serviceName: string | null;
  ids: RequestIds;
  limits: WireLimits;
  nowNs: bigint;
}

function fillInNames(span: Span): void {
  if (span.type === 'other' && span.model !== null) span.type = /embed/i.test(span.model) ? 'embedding' : 'llm_call';
  if (span.type === 'other' && span.toolName !== null) span.type = 'tool_call';
  if (span.type === 'tool_call') span.toolName ??= span.name || null;
  span.name ||= span.toolName ?? span.model ?? span.agentId ?? span.type;
  span.requestModel = span.model;
  span.provider = billerOf(span.provider, span.model);
}

function fillInOutcome(span: Span, stated: Status | null, nowNs: bigint): void {
  const isMoment = span.type === 'event';
  const isUnderWay = span.startNs !== 0n && !span.endNs && !isMoment;
  span.status = stated ?? (span.error !== null ? 'error' : isUnderWay ? 'running' : 'success');
  span.startNs ||= span.endNs || nowNs;
  if (span.status === 'running') span.endNs = null;
  else if (isMoment || !span.endNs) span.endNs = span.startNs;
}

function readUnit(cursor: ProtoCursor, limits: WireLimits): Record<string, number | null> {
  const { unit, quantity } = readMessage(cursor.bytes(), { unit: textField(1), quantity: amount(2) }, limits);
  // Under a name without a rate, the call keeps its cost and gets a caveat.
  return { [unit && isUnit(unit) ? unit : 'other']: quantity };
}

/** Reads a native Span straight into the model. Throws the reason why it cannot be taken. */
export function readSpan(bytes: Buffer, batch: Batch): Span {
  const { limits, ids } = batch;
  const cursor = new ProtoCursor(bytes);
  const span = blankSpan(batch.resource, batch.scope);
  const text = (name: string) => readText(cursor, name, limits);
  let traceId: string | null = null;
  let spanId: string | null = null;
  let parentId: string | null = null;
  let status: Status | null = null;
  let facts: { region?: string | null; speed?: string | null } | undefined;
  let units: Record<string, number | null> | undefined;
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) traceId = text('trace_id');
    else if (field === tag(2, BYTES)) spanId = text('span_id');
    else if (field === tag(3, BYTES)) parentId = unlessNil(text('parent_span_id'));
    else if (field === tag(4, VARINT)) span.type = readChoice(cursor, 'type', TYPES) ?? 'other';
    else if (field === tag(5, BYTES)) span.name = text('name') ?? '';
    else if (field === tag(6, FIXED64)) span.startNs = cursor.fixed64();
    else if (field === tag(7, FIXED64)) span.endNs = cursor.fixed64();
    else if (field === tag(8, VARINT)) status = readChoice(cursor, 'status', STATUSES);
    else if (field === tag(9, BYTES)) span.error = text('error');
    else if (field === tag(10, BYTES)) span.agentId = text('agent_id');
    else if (field === tag(11, BYTES)) span.provider = text('provider')?.toLowerCase() ?? null;
    else if (field === tag(12, BYTES)) span.model = text('model');
    else if (field === tag(13, BYTES)) span.finishReason = text('finish_reason');
    else if (field === tag(14, BYTES)) span.responseId = text('response_id');
    else if (field === tag(15, BYTES)) span.usage = readUsage(cursor);
    else if (field === tag(16, FIXED64)) span.reportedCost = usdToPico(readAmount(cursor, 'cost_usd'));
    else if (field === tag(17, BYTES)) span.toolName = text('tool_name');
    else if (field === tag(18, BYTES)) span.toolCallId = text('tool_call_id');
    else if (field === tag(19, BYTES)) span.input = text('input');
    else if (field === tag(20, BYTES)) span.output = text('output');
    // A map entry of this protocol has the bytes of an OTLP KeyValue.
    else if (field === tag(21, BYTES)) readAttribute(cursor, limits, span.attributes);
    else if (field === tag(22, BYTES)) span.serviceTier = asTier(text('service_tier')) ?? null;
    else if (field === tag(23, BYTES)) units = Object.assign(units ?? {}, readUnit(cursor, limits));
    else if (field === tag(24, BYTES)) facts = { ...facts, region: text('region') };
    else if (field === tag(25, BYTES)) facts = { ...facts, speed: text('speed') };
    else cursor.skip(field);
  }
  if (units) span.units = asUnits(units, span.usage);
  if (facts) span.billing = asBilling(facts);
  span.id = ids.span(required(spanId, 'span_id'));
  span.traceId = ids.trace(required(traceId, 'trace_id'));
  span.parentId = parentId && ids.span(parentId);
  if (span.id !== spanId) span.attributes.set('spanledger.external_id', spanId);
  span.serviceName = batch.serviceName;
  span.reportedCostTrusted = span.reportedCost !== null;
  fillInNames(span);
  fillInOutcome(span, status, batch.nowNs);
  addOtlpView(span);
  return span;
}
