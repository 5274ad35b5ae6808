import { interned } from '../model/text.js';
import { viewOf } from './buffers.js';
import { ShortTexts } from './short-texts.js';

export const VARINT = 0;
export const FIXED64 = 1;
export const BYTES = 2;
export const FIXED32 = 5;
const GROUP_START = 3;
const GROUP_END = 4;
const LONGEST_VARINT = 10;

/** What precedes a field on the wire. */
export const tag = (field: number, wireType: number): number => (field << 3) | wireType;

/** All text passes here. Invalid UTF-8 and NUL, which Postgres cannot hold, become U+FFFD. */
function decodeText(buffer: Buffer, start: number, end: number): string {
  const text = buffer.toString(undefined, start, end);
  return text.includes('\0') ? text.replaceAll('\0', '\uFFFD') : text;
}

const values = new ShortTexts(decodeText);
// Apart, so that ids never push keys out.
const keys = new ShortTexts((...bytes) => interned(decodeText(...bytes)));
const traceIds = new ShortTexts((buffer, start, end) => buffer.toString('hex', start, end));

/** Walks protobuf bytes field by field, never past the end of the message that it is in. */
export class ProtoCursor {
  constructor(
    private readonly buffer: Buffer,
    private readonly view = viewOf(buffer),
    public position = 0,
    private end = buffer.length,
  ) {}

  /** The next field's tag, or 0 at the end of the message. */
  next(): number {
    if (this.position >= this.end) return 0;
    const found = this.uint32();
    if (found >>> 3 === 0) throw new Error(`field number 0 at byte ${this.position - 1}`);
    return found;
  }

  skip(found: number): void {
    for (let openGroups = 0, wireType = found & 7; ; wireType = this.uint32() & 7) {
      if (wireType === VARINT) this.uint32();
      else if (wireType === FIXED64) this.pass(8);
      else if (wireType === BYTES) this.pass(this.uint32());
      else if (wireType === FIXED32) this.pass(4);
      else if (wireType === GROUP_START) openGroups++;
      else if (wireType === GROUP_END && openGroups > 0) openGroups--;
      else throw new Error(`invalid wire type ${wireType} at byte ${this.position - 1}`);
      if (openGroups === 0) return;
    }
  }

  /** Steps into a nested message. Give the result to `leave`. */
  enter(): number {
    const outerEnd = this.end;
    const start = this.pass(this.uint32());
    this.end = this.position;
    this.position = start;
    return outerEnd;
  }

  leave(outerEnd: number): void {
    this.position = this.end;
    this.end = outerEnd;
  }

  /** A cursor of its own for a nested message, which can be read later. */
  message(): ProtoCursor {
    return new ProtoCursor(this.buffer, this.view, this.pass(this.uint32()), this.position);
  }

  /** What is left of the message, not copied. */
  rest(): Buffer {
    return this.buffer.subarray(this.position, this.end);
  }

  /** A field's bytes, not copied. */
  bytes(): Buffer {
    return this.buffer.subarray(this.pass(this.uint32()), this.position);
  }

  hex(): string {
    return this.buffer.toString('hex', this.pass(this.uint32()), this.position);
  }

  /** The same, for an id that neighbouring messages share. */
  sharedHex(): string {
    const length = this.uint32();
    const start = this.pass(length);
    if (length !== 8 && length !== 16) return this.buffer.toString('hex', start, this.position);
    return traceIds.find(this.buffer, this.view, start, length);
  }

  text(known = values): string {
    const length = this.uint32();
    const start = this.pass(length);
    if (length < 4 || length > ShortTexts.LONGEST) return decodeText(this.buffer, start, this.position);
    return known.find(this.buffer, this.view, start, length);
  }

  key(): string {
    return this.text(keys);
  }

  /** The low 32 bits of a varint. */
  uint32(): number {
    const first = this.byte();
    if (first < 0x80) return first;
    let value = first & 0x7f;
    for (let index = 1; index < LONGEST_VARINT; index++) {
      const byte = this.byte();
      if (index < 5) value |= (byte & 0x7f) << (7 * index);
      if (byte < 0x80) return value >>> 0;
    }
    throw new Error(`a number of more than 64 bits at byte ${this.position - LONGEST_VARINT}`);
  }

  int32(): number {
    return this.uint32() | 0;
  }

  int64(): bigint {
    const start = this.position;
    const low = this.uint32();
    if (this.position - start < 5) return BigInt(low);
    let value = 0n;
    for (let at = this.position - 1; at >= start; at--) value = (value << 7n) | BigInt(this.view.getUint8(at) & 0x7f);
    return BigInt.asIntN(64, value);
  }

  fixed32(): number {
    return this.view.getUint32(this.pass(4), true);
  }

  fixed64(): bigint {
    return this.view.getBigUint64(this.pass(8), true);
  }

  double(): number {
    return this.view.getFloat64(this.pass(8), true);
  }

  private byte(): number {
    if (this.position >= this.end)
      throw new Error(`a number at byte ${this.position} runs past the end of its message`);
    return this.view.getUint8(this.position++);
  }

  /** Steps over so many bytes, and returns where they begin. */
  private pass(length: number): number {
    const start = this.position;
    if (length > this.end - start) {
      throw new Error(`a field of ${length} bytes at byte ${start} runs past the end of its message`);
    }
    this.position += length;
    return start;
  }
}
