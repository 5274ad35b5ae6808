// Jaeger's model as OTLP JSON. A value of the wrong kind is passed on, so that the daemon rejects that span and says why.

import { groupBy } from '../model/group-by.js';
import { isJsonObject, type Json, type JsonObject } from '../model/value.js';

type Field = Json | undefined;

const VALUE_KEYS = new Map<Field, string>([
  ['string', 'stringValue'],
  ['bool', 'boolValue'],
  ['int64', 'intValue'],
  ['float64', 'doubleValue'],
  ['binary', 'bytesValue'],
]);
/** Jaeger keeps as tags what OTLP has fields for. */
const FIELD_TAG =
  /^(span\.kind|w3c\.tracestate|otel\.(status_code|status_description|(scope|library)\.(name|version)))$/;

const objectsIn = (list: Field): JsonObject[] => (Array.isArray(list) ? list.filter(isJsonObject) : []);
const tagIn = (tags: Field, name: string): Field => objectsIn(tags).find(({ key }) => key === name)?.value;
/** Jaeger leaves out leading zeros, and knows trace ids of 64 bits. */
const padded = (id: Field, digits: number): Field => (typeof id === 'string' ? id.padStart(digits, '0') : id);

const nanoseconds = (micros: Field, plus: Field = 0): string =>
  `${Math.round(Number(micros ?? Number.NaN) + Number(plus))}000`;

function attributeOf({ key, type, value }: JsonObject) {
  return { key, value: { [VALUE_KEYS.get(type) ?? 'stringValue']: value } };
}

function eventOf({ timestamp, fields }: JsonObject) {
  return {
    timeUnixNano: nanoseconds(timestamp),
    name: tagIn(fields, 'event') ?? 'log',
    attributes: objectsIn(fields)
      .filter(({ key }) => key !== 'event')
      .map(attributeOf),
  };
}

function spanOf(span: JsonObject) {
  const tag = (name: string) => tagIn(span.tags, name);
  const traceId = padded(span.traceID, 32);
  const references = objectsIn(span.references);
  const inTrace = references.filter(({ traceID }) => padded(traceID, 32) === traceId);
  const parent = inTrace.find(({ refType }) => refType === 'CHILD_OF') ?? inTrace[0];
  const failed = String(tag('error')) === 'true';
  return {
    traceId,
    spanId: padded(span.spanID, 16),
    parentSpanId: padded(parent?.spanID ?? (span.parentSpanID || undefined), 16),
    traceState: tag('w3c.tracestate'),
    name: span.operationName,
    kind: tag('span.kind'),
    startTimeUnixNano: nanoseconds(span.startTime),
    endTimeUnixNano: nanoseconds(span.startTime, span.duration),
    status: { code: failed ? 'ERROR' : tag('otel.status_code'), message: tag('otel.status_description') },
    attributes: objectsIn(span.tags)
      .filter(({ key }) => !FIELD_TAG.test(String(key)) && !(failed && key === 'error'))
      .map(attributeOf),
    events: objectsIn(span.logs).map(eventOf),
    links: references
      .filter((reference) => reference !== parent)
      .map(({ traceID, spanID }) => ({ traceId: padded(traceID, 32), spanId: padded(spanID, 16) })),
  };
}

function scopeOf({ tags }: JsonObject) {
  const part = (name: string) => tagIn(tags, `otel.scope.${name}`) ?? tagIn(tags, `otel.library.${name}`);
  return { name: part('name'), version: part('version') };
}

function resourceOf(process: Field) {
  if (!isJsonObject(process)) return {};
  const service = { key: 'service.name', value: process.serviceName ?? null };
  return { attributes: [service, ...objectsIn(process.tags)].map(attributeOf) };
}

export function isJaegerTrace(json: Json): json is JsonObject {
  return isJsonObject(json) && Array.isArray(json.spans) && ('traceID' in json || 'processes' in json);
}

export function jaegerToOtlp({ spans, processes }: JsonObject) {
  const byId = new Map<Field, Json>(isJsonObject(processes) ? Object.entries(processes) : []);
  const byProcess = groupBy(objectsIn(spans), (span) => span.process ?? byId.get(span.processID));
  return {
    resourceSpans: Array.from(byProcess, ([process, own]) => ({
      resource: resourceOf(process),
      scopeSpans: Array.from(
        groupBy(own, (span) => JSON.stringify(scopeOf(span))),
        ([scope, scoped]) => ({ scope: JSON.parse(scope) as Json, spans: scoped.map(spanOf) }),
      ),
    })),
  };
}
