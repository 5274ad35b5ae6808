import { ByteWriter } from './byte-writer.js';
import { BYTES, FIXED32, FIXED64, tag, VARINT } from './proto-cursor.js';

const MAX_VARINT_BYTES = 10;

function varintBytes(value: number): number {
  return value < 0x80 ? 1 : Math.ceil((32 - Math.clz32(value)) / 7);
}

/** The size of a field with a number below 16 and a body of this length. */
export const framed = (length: number): number => 1 + varintBytes(length) + length;

/**
 * Writes protobuf fields into one growing buffer, default values too.
 * protobufjs makes an object for every field that it writes, which the ingest transaction cannot afford.
 */
export class ProtoWriter extends ByteWriter {
  /** Begins a nested message. Give the result to `close`. */
  open(field: number): number {
    this.start(field, BYTES, 1);
    return ++this.at;
  }

  close(body: number): void {
    const length = this.at - body;
    if (length < 0x80) {
      this.buffer[body - 1] = length;
      return;
    }
    // One byte was left for the length. A longer one moves the body up.
    const extra = varintBytes(length) - 1;
    this.reserve(extra);
    this.buffer.copyWithin(body + extra, body, this.at);
    this.at = body - 1;
    this.varint(length);
    this.at += length;
  }

  /** Begins a nested message whose length is known, and which needs no `close`. */
  beginField(field: number, length: number): void {
    this.start(field, BYTES, MAX_VARINT_BYTES + length);
    this.varint(length);
  }

  bytes(field: number, bytes: Uint8Array): void {
    this.beginField(field, bytes.length);
    this.raw(bytes);
  }

  hex(field: number, hex: string): void {
    this.beginField(field, hex.length >> 1);
    this.putHex(hex, this.at);
    this.at += hex.length >> 1;
  }

  text(field: number, text: string): void {
    const body = this.open(field);
    this.utf8(text);
    this.close(body);
  }

  uint32(field: number, value: number): void {
    this.start(field, VARINT, MAX_VARINT_BYTES);
    this.varint(value);
  }

  int64(field: number, value: bigint): void {
    this.start(field, VARINT, MAX_VARINT_BYTES);
    let rest = value < 0n ? BigInt.asUintN(64, value) : value;
    for (; rest > 0xffff_ffffn; rest >>= 7n) this.buffer[this.at++] = Number(rest & 0x7fn) | 0x80;
    this.varint(Number(rest));
  }

  fixed32(field: number, value: number): void {
    this.start(field, FIXED32, 4);
    this.view.setUint32(this.at, value, true);
    this.at += 4;
  }

  fixed64(field: number, value: bigint): void {
    this.start(field, FIXED64, 8);
    this.view.setBigUint64(this.at, value, true);
    this.at += 8;
  }

  double(field: number, value: number): void {
    this.start(field, FIXED64, 8);
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
  }

  private start(field: number, wireType: number, bodyBytes: number): void {
    this.reserve(MAX_VARINT_BYTES + bodyBytes);
    this.varint(tag(field, wireType));
  }

  private varint(value: number): void {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.buffer[this.at++] = (rest & 0x7f) | 0x80;
    this.buffer[this.at++] = rest;
  }
}
