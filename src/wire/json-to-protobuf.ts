import protobuf from 'protobufjs';
import { messageOf, Refusal } from '../model/errors.js';
import type { Rejections } from '../model/rejections.js';
import { isJsonObject, type Json } from '../model/value.js';
import { asBuffer } from './buffers.js';
import { writeScalar } from './json-scalars.js';
import { pastLimit, type WireLimits } from './limits.js';
import { BYTES, tag } from './proto-cursor.js';
import { decodeText } from './text-encoding.js';

/** The messages that are rejected one by one. A fault anywhere above them refuses the request. */
const ITEMS = new Set(['Span', 'LogRecord', 'Metric']);

// JSON.parse would round a bare 64-bit integer, and refuses the NaN that Python writes. Inside a string a quote
// follows a backslash, never a letter, so only real keys match.
const BARE_VALUE = /([A-Za-z]"\s*:\s*)(-?\d{16,}|NaN|-?Infinity)(?=\s*[,}])/g;
export const quoteBareValues = (json: string): string => json.replace(BARE_VALUE, '$1"$2"');

const fieldsBySpelling = new Map<protobuf.Type, Map<string, protobuf.Field>>();

function spellings(type: protobuf.Type): Map<string, protobuf.Field> {
  const fields = new Map<string, protobuf.Field>();
  for (const field of type.fieldsArray) {
    for (const name of [field.name, field.name.replace(/^scope/, 'instrumentationLibrary')]) {
      fields.set(name, field).set(name.replace(/[A-Z]/g, '_$&').toLowerCase(), field);
    }
  }
  fieldsBySpelling.set(type, fields);
  return fields;
}

/** Keeps what a JSON number cannot hold, as a string. */
export function parseExactly(body: Buffer): Json {
  const text = decodeText(body);
  if (text.trim() === '') return {};
  try {
    return JSON.parse(quoteBareValues(text)) as Json;
  } catch (error) {
    // V8 quotes the text around the fault, which is the sender's and may hold a secret.
    throw new Error(
      messageOf(error).replace(/^(Unexpected token '.+?'), .*$|^".*$/s, (_, start) => start ?? 'not JSON'),
    );
  }
}

/**
 * Turns an OTLP JSON request into its protobuf form, so that one reader serves both.
 * Items that have no such form are left out and added to `rejections`.
 */
export function jsonToProtobuf(
  body: Buffer,
  request: protobuf.Type,
  limits: WireLimits,
  rejections: Rejections,
): Buffer {
  function writeMessage(writer: protobuf.Writer, type: protobuf.Type, json: Json, depth: number): protobuf.Writer {
    if (json === null) return writer;
    if (!isJsonObject(json)) throw new Error(`${type.name} must be an object`);
    if (type.name === 'AnyValue' && depth++ > limits.nesting_depth) {
      throw new Error(pastLimit("an attribute's nesting", 'nesting_depth', limits));
    }
    const fields = fieldsBySpelling.get(type) ?? spellings(type);
    for (const key in json) {
      const field = fields.get(key);
      const value = json[key] ?? null;
      if (!field || value === null) continue;
      if (!field.repeated) writeField(writer, field, value, depth);
      else if (!Array.isArray(value)) throw new Error(`${field.name} must be an array`);
      else for (const element of value) writeField(writer, field, element, depth);
    }
    return writer;
  }

  function writeField(writer: protobuf.Writer, field: protobuf.Field, json: Json, depth: number): void {
    const type = field.resolvedType;
    if (!(type instanceof protobuf.Type)) {
      writeScalar(writer, field, json);
    } else if (ITEMS.has(type.name)) {
      try {
        const item = writeMessage(protobuf.Writer.create(), type, json, depth).finish();
        writer.uint32(tag(field.id, BYTES)).bytes(item);
      } catch (error) {
        rejections.add(messageOf(error));
      }
    } else {
      writeMessage(writer.uint32(tag(field.id, BYTES)).fork(), type, json, depth).ldelim();
    }
  }

  try {
    const json = parseExactly(body);
    if (!isJsonObject(json)) throw new Error('the request must be an object');
    return asBuffer(writeMessage(protobuf.Writer.create(), request, json, 0).finish());
  } catch (error) {
    throw new Refusal('validation.bad_request', `The body is not an OTLP JSON request: ${messageOf(error)}.`);
  }
}
