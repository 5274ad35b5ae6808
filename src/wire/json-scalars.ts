import protobuf from 'protobufjs';
import { isZeroId } from '../model/ids.js';

/** A value of the wrong kind. The message names the field, never the value, which may be a secret. */
function wrong(field: protobuf.Field, expected: string): Error {
  return new Error(`${field.name} must be ${expected}`);
}

function toInteger(field: protobuf.Field, json: unknown, bits: number, signed: boolean): bigint {
  let integer: bigint | undefined;
  if (typeof json === 'string' && /^-?\d{1,20}$/.test(json)) integer = BigInt(json);
  else if (typeof json === 'number' || (typeof json === 'string' && json.trim() !== '')) {
    if (Number.isInteger(Number(json))) integer = BigInt(Number(json));
  }
  if (integer !== undefined && integer === (signed ? BigInt.asIntN : BigInt.asUintN)(bits, integer)) return integer;
  throw wrong(field, `${signed ? 'an' : 'an unsigned'} integer of ${bits} bits`);
}

function toLong(integer: bigint): protobuf.Long {
  return { low: Number(BigInt.asIntN(32, integer)), high: Number(BigInt.asIntN(32, integer >> 32n)), unsigned: false };
}

function toDouble(field: protobuf.Field, json: unknown): number {
  if (typeof json === 'number') return json;
  if (json === 'NaN' || (typeof json === 'string' && json.trim() !== '' && !Number.isNaN(Number(json)))) {
    return Number(json);
  }
  throw wrong(field, 'a number');
}

const BASE64 = /^[A-Za-z0-9+/_-]*={0,2}$/;
const HEX = /^[0-9a-f]*$/i;

function toBytes(field: protobuf.Field, json: unknown): Buffer {
  const isId = field.name.endsWith('Id');
  if (typeof json === 'string') {
    const isHex = HEX.test(json);
    if (isId && isHex && (json.length % 2 === 0 || isZeroId(json))) return Buffer.from(json, 'hex');
    // Protobuf's own JSON printers write ids as base64, which OTLP forbids and senders do anyway.
    const bytes = BASE64.test(json) ? Buffer.from(json, 'base64') : undefined;
    if (bytes && (!isId || (!isHex && bytes.length === (field.name === 'traceId' ? 16 : 8)))) return bytes;
  }
  throw wrong(field, isId ? `an id of ${field.name === 'traceId' ? 32 : 16} hex digits` : 'base64');
}

function toEnum(field: protobuf.Field, values: Record<string, number>, json: unknown): number {
  if (typeof json !== 'string' || /^-?\d+$/.test(json)) return Number(toInteger(field, json, 32, true));
  const suffix = `_${json.toUpperCase()}`;
  // A name from a later version of the protocol reads as unspecified.
  return Object.entries(values).find(([name]) => `_${name}`.endsWith(suffix))?.[1] ?? 0;
}

function toText(field: protobuf.Field, json: unknown): string {
  if (typeof json === 'string') return json.toWellFormed();
  if (typeof json === 'number' || typeof json === 'boolean') return String(json);
  throw wrong(field, 'a string');
}

function toBoolean(field: protobuf.Field, json: unknown): boolean {
  if (json === true || json === 'true') return true;
  if (json === false || json === 'false') return false;
  throw wrong(field, 'true or false');
}

/** Writes one scalar field, taking every JSON spelling of it that real senders use. */
export function writeScalar(writer: protobuf.Writer, field: protobuf.Field, json: unknown): protobuf.Writer {
  const start = (wireType: number) => writer.uint32((field.id << 3) | wireType);
  const { resolvedType } = field;
  if (resolvedType instanceof protobuf.Enum) return start(0).int32(toEnum(field, resolvedType.values, json));
  switch (field.type) {
    case 'string':
      return start(2).string(toText(field, json));
    case 'bytes':
      return start(2).bytes(toBytes(field, json));
    case 'bool':
      return start(0).bool(toBoolean(field, json));
    case 'double':
      return start(1).double(toDouble(field, json));
    case 'uint32':
      return start(0).uint32(Number(toInteger(field, json, 32, false)));
    case 'sint32':
      return start(0).sint32(Number(toInteger(field, json, 32, true)));
    case 'fixed32':
      return start(5).fixed32(Number(toInteger(field, json, 32, false)));
    case 'int64':
    case 'uint64':
      return start(0).uint64(toLong(toInteger(field, json, 64, field.type === 'int64')));
    case 'fixed64':
    case 'sfixed64':
      return start(1).fixed64(toLong(toInteger(field, json, 64, field.type === 'sfixed64')));
    default:
      throw new Error(`${field.name} has the type ${field.type}, which OTLP does not use`);
  }
}
