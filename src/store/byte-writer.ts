/** Past this length, a call into Node costs less than copying letter by letter. */
const SHORT_TEXT = 48;

/** One growing buffer. */
export class ByteWriter {
  protected buffer: Buffer;
  protected view: DataView;
  protected at = 0;

  constructor(capacity = 64 * 1024) {
    this.buffer = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.buffer.buffer);
  }

  get length(): number {
    return this.at;
  }

  /** What has been written, not copied. */
  finish(from = 0): Buffer {
    return this.buffer.subarray(from, this.at);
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

  /** The text as a JSON string. */
  quoted(text: string): void {
    const { length } = text;
    if (length <= 2 * SHORT_TEXT) {
      this.reserve(length + 2);
      const { buffer } = this;
      let at = this.at;
      let index = 0;
      buffer[at++] = 0x22;
      for (; index < length; index++) {
        const code = text.charCodeAt(index);
        if (code < 0x20 || code >= 0x80 || code === 0x22 || code === 0x5c) break;
        buffer[at++] = code;
      }
      if (index === length) {
        buffer[at] = 0x22;
        this.at = at + 1;
        return;
      }
    }
    this.utf8(JSON.stringify(text));
  }

  protected reserve(bytes: number): void {
    if (this.at + bytes > this.buffer.length) this.grow(bytes);
  }

  private grow(bytes: number): void {
    const grown = Buffer.allocUnsafeSlow(Math.max(this.buffer.length * 2, this.at + bytes));
    this.buffer.copy(grown, 0, 0, this.at);
    this.buffer = grown;
    this.view = new DataView(grown.buffer);
  }
}
