import { groupBy } from '../model/group-by.js';
import type { Attributed, Span } from '../model/span.js';
import type { Attributes, Json, JsonObject, Value } from '../model/value.js';

/** OTLP JSON leaves out a field that has its default value. */
function withoutDefaults(message: Record<string, Json>): JsonObject {
  const isDefault = (value: Json) => !value || (Array.isArray(value) && value.length === 0);
  return Object.fromEntries(Object.entries(message).filter(([, value]) => !isDefault(value)));
}

function anyValue(value: Value): JsonObject {
  if (value === null) return {};
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'bigint') return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: Number.isFinite(value) ? value : String(value) };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (value instanceof Map) return { kvlistValue: { values: keyValues(value) } };
  return { bytesValue: Buffer.from(value).toString('base64') };
}

function keyValues(attributes: Attributes): Json[] {
  return Array.from(attributes, ([key, value]) => ({ key, value: anyValue(value) }));
}

function message(owner: Attributed, fields: Record<string, Json>): JsonObject {
  const attributes = keyValues(owner.attributes);
  return withoutDefaults({ ...fields, attributes, droppedAttributesCount: owner.droppedAttributes });
}

function spanJson(span: Span): JsonObject {
  return {
    ...message(span, {
      traceId: span.traceId,
      spanId: span.id,
      parentSpanId: span.parentId,
      traceState: span.traceState,
      flags: span.flags,
      name: span.name,
      kind: span.kind,
      startTimeUnixNano: String(span.startNs),
      endTimeUnixNano: String(span.endNs ?? 0),
    }),
    ...withoutDefaults({
      events: span.events.map((event) => message(event, { timeUnixNano: String(event.timeNs), name: event.name })),
      droppedEventsCount: span.droppedEvents,
      links: span.links.map((link) =>
        message(link, { traceId: link.traceId, spanId: link.spanId, traceState: link.traceState, flags: link.flags }),
      ),
      droppedLinksCount: span.droppedLinks,
      status: withoutDefaults({ code: span.statusCode, message: span.statusMessage }),
    }),
  };
}

/** An ExportTraceServiceRequest in OTLP's JSON encoding. */
export function spansToOtlpJson(spans: Iterable<Span>): { resourceSpans: JsonObject[] } {
  const byResource = groupBy(spans, (span) => span.resource);
  const byScope = (members: Span[]) => groupBy(members, (span) => span.scope);
  const resourceSpans = Array.from(byResource, ([resource, ofResource]) =>
    withoutDefaults({
      resource: message(resource, { entityRefs: resource.entityRefs.map((entity) => withoutDefaults({ ...entity })) }),
      scopeSpans: Array.from(byScope(ofResource), ([scope, members]) =>
        withoutDefaults({
          scope: message(scope, { name: scope.name, version: scope.version }),
          spans: members.map(spanJson),
          schemaUrl: scope.schemaUrl,
        }),
      ),
      schemaUrl: resource.schemaUrl,
    }),
  );
  return { resourceSpans };
}
