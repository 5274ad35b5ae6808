import { Refusal } from '../model/errors.js';

/** One request's share of the room. */
export interface Ticket {
  /** Claims more room, or throws a retryable refusal. */
  grow(bytes: number): void;
  release(): void;
}

/** Bounds the bytes of the requests that are being read, prepared or written. */
export class Admission {
  private heldBytes = 0;

  constructor(private readonly capacityBytes: number) {}

  enter(): Ticket {
    let ownBytes = 0;
    return {
      grow: (bytes) => {
        // A request that is alone always fits, so one that is larger than the room is not refused for ever.
        if (this.heldBytes + bytes > this.capacityBytes && this.heldBytes > ownBytes) {
          const message = `The daemon is busy: requests in flight fill limits.admission_bytes (${this.capacityBytes}). Try again shortly.`;
          throw new Refusal('internal.unavailable', message);
        }
        ownBytes += bytes;
        this.heldBytes += bytes;
      },
      release: () => {
        this.heldBytes -= ownBytes;
        ownBytes = 0;
      },
    };
  }
}
