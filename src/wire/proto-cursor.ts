import protobuf from 'protobufjs';

export const VARINT = 0;
export const FIXED64 = 1;
export const BYTES = 2;
export const FIXED32 = 5;

/** What precedes a field on the wire. */
export const tag = (field: number, wireType: number): number => (field << 3) | wireType;

/** Walks protobuf bytes field by field, never past the end of the message that it is in. */
export class ProtoCursor {
  private readonly reader: protobuf.Reader;

  constructor(private readonly buffer: Buffer) {
    this.reader = protobuf.Reader.create(buffer);
  }

  get position(): number {
    return this.reader.pos;
  }

  /** The next field's tag, or 0 at the end of the message. */
  next(): number {
    if (this.reader.pos >= this.reader.len) return 0;
    const found = this.reader.uint32();
    if (found >>> 3 === 0) throw new Error(`field number 0 at byte ${this.reader.pos - 1}`);
    return found;
  }

  skip(found: number): void {
    this.reader.skipType(found & 7);
  }

  /** Steps into a nested message. Give the result to `leave`. */
  enter(): number {
    const outerEnd = this.reader.len;
    const length = this.length();
    this.reader.len = this.reader.pos + length;
    return outerEnd;
  }

  leave(outerEnd: number): void {
    this.reader.pos = this.reader.len;
    this.reader.len = outerEnd;
  }

  /** A field's bytes, not copied. */
  bytes(): Buffer {
    const start = this.pass();
    return this.buffer.subarray(start, this.reader.pos);
  }

  hex(): string {
    const start = this.pass();
    return this.buffer.toString('hex', start, this.reader.pos);
  }

  /** All OTLP text passes here. Invalid UTF-8 and NUL, which Postgres cannot hold, become U+FFFD. */
  text(): string {
    const start = this.pass();
    const text = this.buffer.toString('utf8', start, this.reader.pos);
    return text.includes('\0') ? text.replaceAll('\0', '\uFFFD') : text;
  }

  uint32(): number {
    return this.reader.uint32();
  }

  int32(): number {
    return this.reader.int32();
  }

  fixed32(): number {
    return this.reader.fixed32();
  }

  double(): number {
    return this.reader.double();
  }

  int64(): bigint {
    const { low, high } = this.reader.int64();
    return high === 0 ? BigInt(low >>> 0) : (BigInt(high) << 32n) | BigInt(low >>> 0);
  }

  fixed64(): bigint {
    this.reader.skip(8);
    return this.buffer.readBigUInt64LE(this.reader.pos - 8);
  }

  private length(): number {
    const length = this.reader.uint32();
    if (length > this.reader.len - this.reader.pos) {
      throw new Error(`a field of ${length} bytes at byte ${this.reader.pos} runs past the end of its message`);
    }
    return length;
  }

  private pass(): number {
    const length = this.length();
    this.reader.pos += length;
    return this.reader.pos - length;
  }
}
