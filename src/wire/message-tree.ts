import protobuf from 'protobufjs';
import type { Attributes, Value } from '../model/value.js';
import type { WireLimits } from './limits.js';
import { BYTES, ProtoCursor } from './proto-cursor.js';
import { ProtoWriter } from './proto-writer.js';
import { readAttribute, readValue } from './read-common.js';
import { writeAttributes, writeValue } from './write-common.js';

/** A log record or metric, opened just far enough to reach all its text. Keys are field numbers. */
export interface MessageTree {
  texts: Map<number, string>;
  values: Map<number, Value>;
  attributes: Map<number, Attributes>;
  children: [field: number, child: MessageTree][];
  /** Numbers and ids, as they came. */
  encoded: Buffer[];
}

/** Fields that the type does not have are left out: nothing could redact them. */
export function readTree(bytes: Buffer, type: protobuf.Type, limits: WireLimits): MessageTree {
  const tree: MessageTree = { texts: new Map(), values: new Map(), attributes: new Map(), children: [], encoded: [] };
  const cursor = new ProtoCursor(bytes);
  for (let start = 0, found = cursor.next(); found; start = cursor.position, found = cursor.next()) {
    const id = found >>> 3;
    const field = type.fieldsById[id];
    const inner = field?.resolvedType instanceof protobuf.Type ? field.resolvedType : undefined;
    const isDelimited = (found & 7) === BYTES;
    if (!field) {
      cursor.skip(found);
    } else if (!field.repeated && isDelimited !== Boolean(inner || /^(string|bytes)$/.test(field.type))) {
      throw new Error(`${field.name} has the wrong wire type`);
    } else if (inner?.name === 'KeyValue') {
      const attributes = tree.attributes.get(id) ?? new Map();
      readAttribute(cursor, limits, attributes);
      tree.attributes.set(id, attributes);
    } else if (inner?.name === 'AnyValue') {
      tree.values.set(id, readValue(cursor, limits));
    } else if (inner) {
      tree.children.push([id, readTree(cursor.bytes(), inner, limits)]);
    } else if (field.type === 'string') {
      tree.texts.set(id, cursor.text());
    } else {
      cursor.skip(found);
      tree.encoded.push(bytes.subarray(start, cursor.position));
    }
  }
  return tree;
}

export function writeTree(tree: MessageTree, writer = new ProtoWriter()): Buffer {
  for (const bytes of tree.encoded) writer.raw(bytes);
  for (const [field, text] of tree.texts) writer.text(field, text);
  for (const [field, value] of tree.values) writeValue(writer, field, value);
  for (const [field, attributes] of tree.attributes) writeAttributes(writer, field, attributes);
  for (const [field, child] of tree.children) {
    const body = writer.open(field);
    writeTree(child, writer);
    writer.close(body);
  }
  return writer.finish();
}
