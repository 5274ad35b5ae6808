import type { Method } from './protocol.js';

/** One encoded request. For a span it is an EmitSpans request that holds that span alone. */
export interface Parcel {
  method: Method;
  bytes: Uint8Array;
}

const CAPACITY_BYTES = 64 * 1024 * 1024;

/** Parcels, oldest first, bounded in number and in bytes. One stays until the daemon has answered for it. */
export class ParcelBuffer {
  sent = 0;
  dropped = 0;
  private readonly parcels = new Set<Parcel>();
  private bytes = 0;

  constructor(private readonly capacity: number) {}

  get size(): number {
    return this.parcels.size;
  }

  get isFull(): boolean {
    return this.size >= this.capacity || this.bytes >= CAPACITY_BYTES;
  }

  get isHalfFull(): boolean {
    return this.size * 2 >= this.capacity || this.bytes * 2 >= CAPACITY_BYTES;
  }

  list(): Parcel[] {
    return Array.from(this.parcels);
  }

  add(parcel: Parcel): void {
    this.parcels.add(parcel);
    this.bytes += parcel.bytes.length;
  }

  /** Counts `lost` of them as dropped and the rest as sent. Returns how many it dropped. */
  remove(parcels: Parcel[], lost: number): number {
    const removed = parcels.filter((parcel) => this.parcels.delete(parcel));
    for (const { bytes } of removed) this.bytes -= bytes.length;
    const dropped = Math.min(lost, removed.length);
    this.dropped += dropped;
    this.sent += removed.length - dropped;
    return dropped;
  }
}
