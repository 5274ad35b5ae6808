import { BYTES, FIXED32, FIXED64, ProtoCursor, VARINT } from '../wire/proto-cursor.js';

export const MAX_HEADER_BYTES = 20;
/** What follows a field's varints. */
const FIXED_BYTES: Record<number, number> = { [VARINT]: 0, [FIXED64]: 8, [FIXED32]: 4 };

export interface Field {
  number: number;
  wireType: number;
  /** Where the value begins and ends. The end may lie past the bytes in hand. */
  start: number;
  end: number;
}

/** The field whose tag is at `at`: 'unfinished' if the bytes end within its header. */
export function readField(bytes: Buffer, at = 0): Field | 'unfinished' | 'broken' {
  const cursor = new ProtoCursor(bytes, undefined, at);
  try {
    const tag = cursor.uint32();
    const [number, wireType] = [tag >>> 3, tag & 7];
    const length = wireType === BYTES ? cursor.uint32() : FIXED_BYTES[wireType];
    if (number === 0 || length === undefined) return 'broken';
    const start = cursor.position;
    if (wireType === VARINT) cursor.uint32();
    return { number, wireType, start, end: cursor.position + length };
  } catch {
    return cursor.position >= bytes.length ? 'unfinished' : 'broken';
  }
}

/** The fields up to the first that cannot be read. */
export function* fieldsOf(bytes: Buffer): Generator<Field> {
  for (let field = readField(bytes); typeof field !== 'string'; field = readField(bytes, field.end)) yield field;
}
