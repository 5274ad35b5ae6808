/** The unread front of a stream. Readers look ahead in it, so where the stream's chunks end never matters. */
export class ByteWindow {
  bytes: Buffer = Buffer.alloc(0);
  /** How many bytes have been taken. */
  offset = 0;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(source: AsyncIterable<Buffer>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** Reads until `length` bytes are in view. False if the stream ends first. */
  async fill(length: number): Promise<boolean> {
    const parts = [this.bytes];
    let available = this.bytes.length;
    while (available < length) {
      const next = await this.chunks.next();
      if (next.done) break;
      parts.push(next.value);
      available += next.value.length;
    }
    if (parts.length > 1) this.bytes = Buffer.concat(parts);
    return available >= length;
  }

  take(length: number): Buffer {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(length);
    this.offset += taken.length;
    return taken;
  }

  /** Drops what lies before `offset`, without holding it all. */
  async skipTo(offset: number): Promise<void> {
    while (this.offset < offset && (await this.fill(1))) this.take(offset - this.offset);
  }

  async *rest(): AsyncGenerator<Buffer> {
    while (await this.fill(1)) yield this.take(this.bytes.length);
  }
}
