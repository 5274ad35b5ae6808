import { Refusal } from '../model/errors.js';

const PREFIX_BYTES = 5;

export interface FrameListener {
  /** A message of this size begins. This and `onBytes` may refuse it by throwing. */
  onSize(bytes: number): void;
  onBytes(bytes: number): void;
  onMessage(body: Buffer, compressed: boolean): void;
}

/** Takes a gRPC stream apart into its messages: a flag for compression, four bytes of size, and the body. */
export class FrameReader {
  private parts: Buffer[] = [];
  private missingBytes = PREFIX_BYTES;
  /** Undefined while the prefix is being read. */
  private compressed: boolean | undefined;

  constructor(private readonly listener: FrameListener) {}

  get isMidMessage(): boolean {
    return this.compressed !== undefined || this.parts.length > 0;
  }

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + this.missingBytes);
      if (this.compressed !== undefined) this.listener.onBytes(part.length);
      this.parts.push(part);
      at += part.length;
      this.missingBytes -= part.length;
      while (this.missingBytes === 0) this.complete(Buffer.concat(this.parts.splice(0)));
    }
  }

  discard(): void {
    this.parts = [];
  }

  private complete(bytes: Buffer): void {
    const { compressed } = this;
    if (compressed === undefined) {
      if (bytes.readUInt8(0) > 1) throw new Refusal('validation.bad_request', 'This is not a gRPC message.');
      this.compressed = bytes.readUInt8(0) === 1;
      this.missingBytes = bytes.readUInt32BE(1);
      this.listener.onSize(this.missingBytes);
    } else {
      this.compressed = undefined;
      this.missingBytes = PREFIX_BYTES;
      this.listener.onMessage(bytes, compressed);
    }
  }
}
