import type { TraceDeclaration } from '../../model/declaration.js';
import { toSpanId } from '../../model/ids.js';
import { billerOf } from '../../model/providers.js';
import type { EventSource, RunEvent } from '../../model/run-event.js';
import type { SentSpan } from '../../model/sent-span.js';
import { blankResource, blankScope, blankSpan, OTLP_STATUS, SPAN_KINDS, type Span } from '../../model/span.js';
import { isJsonObject, type Json, type JsonObject, type Value } from '../../model/value.js';

type Needed = 'traceId' | 'id' | 'parentId' | 'name' | 'type' | 'status' | 'startNs' | 'endNs';
type Filled = 'attributes' | 'resource' | 'scope' | 'events' | 'links' | 'marks' | 'withheld' | 'price' | 'runId';

/** A span as far as events tell it. It is plain data, so that two versions can be compared. */
export interface SpanDraft extends Pick<Span, Needed>, Partial<Omit<Span, Needed | Filled>> {
  attributes?: JsonObject;
  resource?: JsonObject;
}

export interface Derived {
  spans: SpanDraft[];
  declarations?: Pick<TraceDeclaration, 'traceId' | 'externalId' | 'parentTraceId'>[];
  /** What the runs that this one started need to know of it. */
  outline?: Json;
}

export interface RunContext {
  runId: string;
  settings: { cantrip: { model: string } };
  /** The outline of the run that `parentOf` named, once that has one. */
  parentOutline: Json;
  /** The spans that a coding agent sent beside these events, in start order. */
  sentSpans: SentSpan[];
}

/** Turns one source's events into spans. */
export interface Deriver {
  /** The order for events of the same instant. Other types go first. */
  usualOrder: readonly string[];
  /** The run that started this one. */
  parentOf?(events: RunEvent[]): string | null;
  /** A pure function of all the run's events, which come in a fixed order. */
  derive(events: RunEvent[], context: RunContext): Derived;
}

/** How an agent's span says why it stopped, whatever its source. */
export type StopReason = 'done' | 'truncated' | 'error' | 'cancelled';

/** The sender's own id for a trace, where that is not the trace id already. */
export function externalIdOf(sent: string | null, traceId: string): string | undefined {
  return sent === null || sent.replaceAll('-', '').toLowerCase() === traceId ? undefined : sent;
}

/** The id of the span that an event opens. */
export const spanIdOf = (event: RunEvent): string => toSpanId(`${event.runId} ${event.id}`);

/** What a span is part of: its parent, or without an id only its trace. */
export type Within = Pick<SpanDraft, 'traceId' | 'endNs'> & { id: string | null };

/** A span of no length, for something that happened at one instant. */
export function pointSpan(event: RunEvent, { traceId, id: parentId }: Within): SpanDraft {
  const { type: name, timeNs, redactedFields, withheldKeys } = event;
  const place = { traceId, id: spanIdOf(event), parentId };
  const times = { startNs: timeNs, endNs: timeNs };
  return { ...place, name, type: 'event', status: 'success', ...times, redactedFields, withheldKeys };
}

function toValue(json: Json): Value {
  if (Array.isArray(json)) return json.map(toValue);
  if (isJsonObject(json)) return new Map(Object.entries(json).map(([key, inner]) => [key, toValue(inner)]));
  return typeof json === 'number' && Number.isSafeInteger(json) ? BigInt(json) : json;
}

export function toSpan(draft: SpanDraft, source: EventSource, runId: string): Span {
  const { attributes = {}, resource = {}, ...fields } = draft;
  const span = blankSpan(blankResource(), { ...blankScope(), name: `spanledger.${source}` });
  span.kind = SPAN_KINDS.indexOf(draft.type === 'llm_call' ? 'client' : 'internal');
  Object.assign(span, Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)));
  span.runId = runId;
  span.provider = billerOf(span.provider, span.model);
  span.serviceName ??= source;
  for (const [key, value] of Object.entries(resource)) span.resource.attributes.set(key, toValue(value));
  span.resource.attributes.set('service.name', span.serviceName);
  span.redactedFields = Array.from(new Set(span.redactedFields));
  span.withheldKeys = [...span.withheldKeys];
  for (const [key, value] of Object.entries(attributes)) if (value !== null) span.attributes.set(key, toValue(value));
  if (span.status === 'error') {
    span.statusCode = OTLP_STATUS.error;
    span.statusMessage = span.error ?? '';
  }
  return span;
}
