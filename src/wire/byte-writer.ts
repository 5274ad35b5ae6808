import type { Piece } from '../model/encoded-span.js';
import { viewOf } from './buffers.js';
import type { Words } from './encoded-keys.js';

/** Past this length, a call into Node costs less than copying letter by letter. */
export const SHORT_TEXT = 48;

/** The value of a hex digit in either case. */
const nibble = (code: number): number => (code & 0xf) + (code >> 6) * 9;

/** One growing buffer. */
export class ByteWriter {
  protected buffer: Buffer;
  protected view: DataView;
  protected at = 0;

  constructor(capacity = 256) {
    this.buffer = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.buffer);
  }

  get length(): number {
    return this.at;
  }

  /** What has been written, not copied. */
  finish(): Buffer {
    return this.buffer.subarray(0, this.at);
  }

  get capacity(): number {
    return this.buffer.length;
  }

  clear(): void {
    this.at = 0;
  }

  piece({ bytes, start, end }: Piece): void {
    this.raw(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start));
  }

  words({ words, length }: Words): void {
    this.reserve(length + 3);
    const { view, at } = this;
    for (let index = 0; index < words.length; index++) view.setInt32(at + 4 * index, words[index] ?? 0, true);
    this.at = at + length;
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.at);
    this.at += bytes.length;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.at++] = value;
  }

  utf8(text: string): void {
    const { length } = text;
    this.reserve(length > 4096 ? Buffer.byteLength(text) : length * 3);
    const { buffer, at } = this;
    let index = 0;
    if (length <= SHORT_TEXT) {
      for (let code = 0; index < length; index++) {
        code = text.charCodeAt(index);
        if (code >= 0x80) break;
        buffer[at + index] = code;
      }
    }
    this.at += index === length ? length : buffer.write(text, at);
  }

  /** Into room that has been reserved. */
  protected putHex(hex: string, from: number): void {
    const { buffer } = this;
    for (let index = 0, at = from; index < hex.length; index += 2) {
      buffer[at++] = (nibble(hex.charCodeAt(index)) << 4) | nibble(hex.charCodeAt(index + 1));
    }
  }

  protected reserve(bytes: number): void {
    if (this.at + bytes > this.buffer.length) this.grow(bytes);
  }

  private grow(bytes: number): void {
    const grown = Buffer.allocUnsafe(Math.max(this.buffer.length * 2, this.at + bytes));
    this.buffer.copy(grown, 0, 0, this.at);
    this.buffer = grown;
    this.view = viewOf(grown);
  }
}
