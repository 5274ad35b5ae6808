import { BYTES, VARINT } from '../wire/proto-cursor.js';

export const MAX_HEADER_BYTES = 20;
const FIXED_BYTES: Record<number, number> = { 1: 8, 5: 4 };

export interface Field {
  number: number;
  wireType: number;
  /** Where the value begins and ends. The end may lie past the bytes in hand. */
  start: number;
  end: number;
}

/** The field whose tag is at `at`: 'unfinished' if the bytes end within its header. */
export function readField(bytes: Buffer, at = 0): Field | 'unfinished' | 'broken' {
  const tag = readVarint(bytes, at);
  if (typeof tag === 'string') return tag;
  const head = { number: Math.floor(tag.value / 8), wireType: tag.value % 8 };
  if (head.number === 0) return 'broken';
  const fixedBytes = FIXED_BYTES[head.wireType];
  if (fixedBytes) return { ...head, start: tag.end, end: tag.end + fixedBytes };
  if (head.wireType !== VARINT && head.wireType !== BYTES) return 'broken';
  const next = readVarint(bytes, tag.end);
  if (typeof next === 'string') return next;
  if (head.wireType === VARINT) return { ...head, start: tag.end, end: next.end };
  return { ...head, start: next.end, end: next.end + next.value };
}

/** The fields from `at` on, up to the first that cannot be read. */
export function* fieldsOf(bytes: Buffer, at = 0): Generator<Field> {
  for (let field = readField(bytes, at); typeof field !== 'string'; field = readField(bytes, field.end)) yield field;
}

export function readVarint(bytes: Buffer, at: number): { value: number; end: number } | 'unfinished' | 'broken' {
  let value = 0;
  for (let index = 0; index < 10; index++) {
    const byte = bytes[at + index];
    if (byte === undefined) return 'unfinished';
    value += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) return { value, end: at + index + 1 };
  }
  return 'broken';
}
