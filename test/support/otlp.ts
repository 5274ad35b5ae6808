import { randomBytes } from 'node:crypto';
import { messageType } from '../../src/wire/protos.js';

export const newTraceId = () => randomBytes(16).toString('hex');

/** A span id from a short stand-in such as 'a' or 'root'. */
export const spanId = (name) => Buffer.from(name).toString('hex').padStart(16, '0').slice(-16);

/** Whole numbers become intValue. An object is taken as an AnyValue already. */
export function anyValue(value) {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number') return Number.isInteger(value) ? { intValue: String(value) } : { doubleValue: value };
  return Array.isArray(value) ? { arrayValue: { values: value.map(anyValue) } } : value;
}

export const keyValues = (attributes = {}) =>
  Object.entries(attributes).map(([key, value]) => ({ key, value: anyValue(value) }));

export const nanos = (time) => String(BigInt(new Date(time).getTime()) * 1_000_000n);

/** An OTLP JSON span. `id` and `parent` are stand-ins; other keys pass through. */
export function span(traceId, { id = 'root', parent, at = Date.now(), ms = 100, attributes, ...rest } = {}) {
  return {
    traceId,
    spanId: spanId(id),
    parentSpanId: parent && spanId(parent),
    name: id,
    startTimeUnixNano: nanos(at),
    endTimeUnixNano: nanos(new Date(at).getTime() + ms),
    attributes: keyValues(attributes),
    ...rest,
  };
}

export function request(spans, { resource = { 'service.name': 'tests' }, scope = 'tests' } = {}) {
  const scopeSpans = [{ scope: typeof scope === 'string' ? { name: scope } : scope, spans }];
  return { resourceSpans: [{ resource: { attributes: keyValues(resource) }, scopeSpans }] };
}

/** The attributes of a model call. By default it costs $0.0035: 1000 × $2.50 + 100 × $10 a million. */
export const chat = (more = {}) => ({
  'gen_ai.operation.name': 'chat',
  'gen_ai.provider.name': 'openai',
  'gen_ai.request.model': 'gpt-4o',
  'gen_ai.usage.input_tokens': 1000,
  'gen_ai.usage.output_tokens': 100,
  ...more,
});

/** Encodes OTLP JSON with protobufjs alone, so that the daemon's own transcoder plays no part. */
export function toProtobuf(json, typeName = 'ExportTraceServiceRequest') {
  const withByteIds = JSON.parse(JSON.stringify(json), (key, value) =>
    /^(trace|span|parentSpan)Id$/.test(key) ? Buffer.from(value, 'hex') : value,
  );
  const type = messageType(typeName);
  return Buffer.from(type.encode(type.fromObject(withByteIds)).finish());
}
