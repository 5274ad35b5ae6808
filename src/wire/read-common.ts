import type { EntityRef, Resource, Scope } from '../model/span.js';
import type { Attributes, Value } from '../model/value.js';
import { pastLimit, type WireLimits } from './limits.js';
import { BYTES, FIXED64, ProtoCursor, tag, VARINT } from './proto-cursor.js';

/** Reads one AnyValue. */
export function readValue(cursor: ProtoCursor, limits: WireLimits, depth = 0): Value {
  if (depth > limits.nesting_depth) throw new Error(pastLimit("an attribute's nesting", 'nesting_depth', limits));
  const outer = cursor.enter();
  const start = cursor.position;
  let value: Value = null;
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) value = cursor.text();
    else if (field === tag(2, VARINT)) value = cursor.uint32() !== 0;
    else if (field === tag(3, VARINT)) value = cursor.int64();
    else if (field === tag(4, FIXED64)) value = cursor.double();
    else if (field === tag(5, BYTES)) value = readArray(cursor, limits, depth + 1);
    else if (field === tag(6, BYTES)) value = readMap(cursor, limits, depth + 1);
    else if (field === tag(7, BYTES)) value = cursor.bytes();
    else cursor.skip(field);
  }
  if (cursor.position - start > limits.value_bytes) {
    throw new Error(pastLimit("an attribute's value", 'value_bytes', limits));
  }
  cursor.leave(outer);
  return value;
}

function readArray(cursor: ProtoCursor, limits: WireLimits, depth: number): Value[] {
  const outer = cursor.enter();
  const values: Value[] = [];
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) values.push(readValue(cursor, limits, depth));
    else cursor.skip(field);
  }
  cursor.leave(outer);
  return values;
}

function readMap(cursor: ProtoCursor, limits: WireLimits, depth: number): Attributes {
  const outer = cursor.enter();
  const map: Attributes = new Map();
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) readAttribute(cursor, limits, map, depth);
    else cursor.skip(field);
  }
  cursor.leave(outer);
  return map;
}

/** Reads one KeyValue into the map. Of two with one key, the later stays. */
export function readAttribute(cursor: ProtoCursor, limits: WireLimits, into: Attributes, depth = 0): void {
  const outer = cursor.enter();
  let key = '';
  let value: Value = null;
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) key = cursor.key();
    else if (field === tag(2, BYTES)) value = readValue(cursor, limits, depth);
    else cursor.skip(field);
  }
  cursor.leave(outer);
  into.set(key, value);
  if (into.size > limits.attributes_per_span) {
    throw new Error(pastLimit('the number of attributes', 'attributes_per_span', limits));
  }
}

function readEntityRef(cursor: ProtoCursor): EntityRef {
  const entity: EntityRef = { schemaUrl: '', type: '', idKeys: [], descriptionKeys: [] };
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) entity.schemaUrl = cursor.text();
    else if (field === tag(2, BYTES)) entity.type = cursor.text();
    else if (field === tag(3, BYTES)) entity.idKeys.push(cursor.text());
    else if (field === tag(4, BYTES)) entity.descriptionKeys.push(cursor.text());
    else cursor.skip(field);
  }
  return entity;
}

export function readResource(bytes: Buffer, limits: WireLimits, resource: Resource): void {
  const cursor = new ProtoCursor(bytes);
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) readAttribute(cursor, limits, resource.attributes);
    else if (field === tag(2, VARINT)) resource.droppedAttributes = cursor.uint32();
    else if (field === tag(3, BYTES)) resource.entityRefs.push(readEntityRef(new ProtoCursor(cursor.bytes())));
    else cursor.skip(field);
  }
}

export function readScope(bytes: Buffer, limits: WireLimits, scope: Scope): void {
  const cursor = new ProtoCursor(bytes);
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) scope.name = cursor.text();
    else if (field === tag(2, BYTES)) scope.version = cursor.text();
    else if (field === tag(3, BYTES)) readAttribute(cursor, limits, scope.attributes);
    else if (field === tag(4, VARINT)) scope.droppedAttributes = cursor.uint32();
    else cursor.skip(field);
  }
}
