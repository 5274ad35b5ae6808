import type { Attributed, Resource, Scope } from '../model/span.js';
import type { Attributes, Value } from '../model/value.js';
import { encodedKeys } from './encoded-keys.js';
import { ProtoWriter } from './proto-writer.js';

/** Writes an AnyValue as the given field. */
export function writeValue(writer: ProtoWriter, field: number, value: Value): void {
  const body = writer.open(field);
  if (typeof value === 'string') writer.text(1, value);
  else if (typeof value === 'bigint') writer.int64(3, value);
  else if (typeof value === 'number') writer.double(4, value);
  else if (typeof value === 'boolean') writer.uint32(2, Number(value));
  else if (value instanceof Uint8Array) writer.bytes(7, value);
  else if (Array.isArray(value)) {
    const array = writer.open(5);
    for (const element of value) writeValue(writer, 1, element);
    writer.close(array);
  } else if (value !== null) {
    const map = writer.open(6);
    writeAttributes(writer, 1, value);
    writer.close(map);
  }
  writer.close(body);
}

const keyField = encodedKeys((key) => {
  const writer = new ProtoWriter();
  writer.text(1, key);
  return writer.finish();
});

export function writeAttributes(writer: ProtoWriter, field: number, attributes: Attributes): void {
  attributes.forEach((value, key) => {
    const body = writer.open(field);
    writer.words(keyField(key));
    writeValue(writer, 2, value);
    writer.close(body);
  });
}

/** In every OTLP message, the count of dropped attributes is the field after the attributes. */
export function writeAttributed(writer: ProtoWriter, field: number, owner: Attributed): void {
  writeAttributes(writer, field, owner.attributes);
  if (owner.droppedAttributes) writer.uint32(field + 1, owner.droppedAttributes);
}

function head(schemaUrl: string, writeBody: (writer: ProtoWriter) => void): Buffer {
  const writer = new ProtoWriter();
  const body = writer.open(1);
  writeBody(writer);
  writer.close(body);
  if (schemaUrl) writer.text(3, schemaUrl);
  return writer.finish();
}

/** The fields of a ResourceSpans, ResourceLogs or ResourceMetrics, without its scopes. */
export function resourceHead(resource: Resource): Buffer {
  return head(resource.schemaUrl, (writer) => {
    writeAttributed(writer, 1, resource);
    for (const entity of resource.entityRefs) {
      const body = writer.open(3);
      if (entity.schemaUrl) writer.text(1, entity.schemaUrl);
      if (entity.type) writer.text(2, entity.type);
      for (const key of entity.idKeys) writer.text(3, key);
      for (const key of entity.descriptionKeys) writer.text(4, key);
      writer.close(body);
    }
  });
}

/** The fields of a ScopeSpans, ScopeLogs or ScopeMetrics, without its items. */
export function scopeHead(scope: Scope): Buffer {
  return head(scope.schemaUrl, (writer) => {
    if (scope.name) writer.text(1, scope.name);
    if (scope.version) writer.text(2, scope.version);
    writeAttributed(writer, 3, scope);
  });
}
