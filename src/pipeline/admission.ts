import { Refusal } from '../model/errors.js';

/** One request's share of the room. */
export interface Ticket {
  /** Throws a retryable refusal if so much more would not fit now. It claims nothing, since the bytes may never come. */
  expect(bytes: number): void;
  /** Claims more room, or throws a retryable refusal. */
  grow(bytes: number): void;
  /** For good: the ticket claims nothing afterwards. */
  release(): void;
}

/** While the others hold no more than this share, a request of any size fits, so a large one is not refused for ever. */
const LIGHT_LOAD = 0.25;

/** Bounds the bytes of the requests that are being read, prepared or written. */
export class Admission {
  private heldBytes = 0;

  constructor(private readonly capacityBytes: number) {}

  enter(): Ticket {
    let ownBytes = 0;
    let released = false;
    const expect = (bytes: number) => {
      const fits = this.heldBytes + bytes <= this.capacityBytes;
      if (fits || this.heldBytes - ownBytes <= this.capacityBytes * LIGHT_LOAD) return;
      const message = `The daemon is busy: requests in flight fill limits.admission_bytes (${this.capacityBytes}). Try again shortly.`;
      throw new Refusal('internal.unavailable', message);
    };
    return {
      expect,
      grow: (bytes) => {
        if (released) throw new Refusal('internal.unavailable', 'The request was given up.');
        expect(bytes);
        ownBytes += bytes;
        this.heldBytes += bytes;
      },
      release: () => {
        this.heldBytes -= ownBytes;
        ownBytes = 0;
        released = true;
      },
    };
  }
}
