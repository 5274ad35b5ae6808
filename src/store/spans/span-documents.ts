// The JSON columns of `spans`, in both directions. Defaults are left out, since they would be stored with every row.
import type { EntityRef, Resource, Scope, Span, SpanEvent, SpanLink } from '../../model/span.js';
import {
  restoreAttributed,
  type StoredAttributed,
  storeAttributed,
  type TypeNotes,
  typeNotes,
} from './stored-attributes.js';

export interface StoredResource extends StoredAttributed {
  schema_url?: string;
  entity_refs?: EntityRef[];
}

export interface StoredScope extends StoredAttributed {
  name?: string;
  version?: string;
  schema_url?: string;
}

export interface StoredEvent extends StoredAttributed {
  name: string;
  time_unix_nano: string;
}

export interface StoredLink extends StoredAttributed {
  trace_id: string;
  span_id: string;
  trace_state?: string;
  flags?: number;
}

export interface StoredOtlp {
  types?: TypeNotes;
  trace_state?: string;
  /** Only where it differs from the `error` column. */
  status_message?: string;
  dropped_attributes_count?: number;
  dropped_events_count?: number;
  dropped_links_count?: number;
}

export function storeResource(resource: Resource): StoredResource {
  return {
    ...storeAttributed(resource),
    schema_url: resource.schemaUrl || undefined,
    entity_refs: resource.entityRefs.length > 0 ? resource.entityRefs : undefined,
  };
}

export function restoreResource(stored: StoredResource): Resource {
  return { ...restoreAttributed(stored), schemaUrl: stored.schema_url ?? '', entityRefs: stored.entity_refs ?? [] };
}

export function storeScope(scope: Scope): StoredScope {
  return {
    name: scope.name || undefined,
    version: scope.version || undefined,
    schema_url: scope.schemaUrl || undefined,
    ...storeAttributed(scope),
  };
}

export function restoreScope(stored: StoredScope): Scope {
  const { name = '', version = '', schema_url: schemaUrl = '' } = stored;
  return { ...restoreAttributed(stored), name, version, schemaUrl };
}

export function storeEvent(event: SpanEvent): StoredEvent {
  return { name: event.name, time_unix_nano: String(event.timeNs), ...storeAttributed(event) };
}

export function restoreEvent(stored: StoredEvent): SpanEvent {
  return { ...restoreAttributed(stored), name: stored.name, timeNs: BigInt(stored.time_unix_nano) };
}

export function storeLink(link: SpanLink): StoredLink {
  return {
    trace_id: link.traceId,
    span_id: link.spanId,
    trace_state: link.traceState || undefined,
    flags: link.flags || undefined,
    ...storeAttributed(link),
  };
}

export function restoreLink(stored: StoredLink): SpanLink {
  const { trace_id: traceId, span_id: spanId, trace_state: traceState = '', flags = 0 } = stored;
  return { ...restoreAttributed(stored), traceId, spanId, traceState, flags };
}

/** Null for most spans, which have none of this. */
export function storeOtlp(span: Span): StoredOtlp | null {
  const types = typeNotes(span.attributes);
  const ownMessage = span.statusMessage !== (span.error ?? '');
  const dropped = span.droppedAttributes + span.droppedEvents + span.droppedLinks;
  if (!types && !span.traceState && !ownMessage && dropped === 0) return null;
  return {
    types,
    trace_state: span.traceState || undefined,
    status_message: ownMessage ? span.statusMessage : undefined,
    dropped_attributes_count: span.droppedAttributes || undefined,
    dropped_events_count: span.droppedEvents || undefined,
    dropped_links_count: span.droppedLinks || undefined,
  };
}
