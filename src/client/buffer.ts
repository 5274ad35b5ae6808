import type { Method } from './protocol.js';

/** One encoded request. For a span it is an EmitSpans request that holds that span alone. */
export interface EncodedRequest {
  method: Method;
  bytes: Uint8Array;
}

const CAPACITY_BYTES = 64 * 1024 * 1024;

/** Requests, oldest first, bounded in number and in bytes. One stays until the daemon has answered for it. */
export class RequestBuffer {
  sent = 0;
  dropped = 0;
  private readonly requests = new Set<EncodedRequest>();
  private bytes = 0;

  constructor(private readonly capacity: number) {}

  get size(): number {
    return this.requests.size;
  }

  get isFull(): boolean {
    return this.size >= this.capacity || this.bytes >= CAPACITY_BYTES;
  }

  get isHalfFull(): boolean {
    return this.size * 2 >= this.capacity || this.bytes * 2 >= CAPACITY_BYTES;
  }

  list(): EncodedRequest[] {
    return Array.from(this.requests);
  }

  add(request: EncodedRequest): void {
    this.requests.add(request);
    this.bytes += request.bytes.length;
  }

  /** Counts `lost` of them as dropped and the rest as sent. Returns how many it dropped. */
  remove(requests: EncodedRequest[], lost: number): number {
    const removed = requests.filter((request) => this.requests.delete(request));
    for (const { bytes } of removed) this.bytes -= bytes.length;
    const dropped = Math.min(lost, removed.length);
    this.dropped += dropped;
    this.sent += removed.length - dropped;
    return dropped;
  }
}
