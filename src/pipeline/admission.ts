import { Refusal } from '../model/errors.js';

/** One request's share of the room. */
export interface Ticket {
  /** Throws a retryable refusal if a request of this size would not fit. It claims nothing, since the bytes may never come. */
  expect(bytes: number): void;
  /** Claims more room, or throws a retryable refusal. */
  grow(bytes: number): void;
  /** For good: the ticket claims nothing afterwards. */
  release(): void;
}

/** While the others hold no more than this share, a request of any size fits, so a large one is not refused for ever. */
const LIGHT_LOAD = 0.25;
/** Each chunk vouches for so many times its size, and for so long. A sender that trickles or stalls keeps no one out. */
const TRUST = { times: 64, forMs: 1000 };

interface Reservation {
  bytes: number;
  untilMs: number;
}

/**
 * Bounds the bytes of the requests that are being read, prepared or written. Room is kept for the rest of a request
 * that is flowing in: otherwise a crowd would all be let in, and all be refused when half read.
 */
export class Admission {
  private heldBytes = 0;
  private reservedBytes = 0;
  /** The first to lapse comes first. */
  private readonly reservations = new Set<Reservation>();

  constructor(private readonly capacityBytes: number) {}

  enter(): Ticket {
    let ownBytes = 0;
    let expectedBytes = 0;
    let released = false;
    const reservation = { bytes: 0, untilMs: 0 };
    const check = (bytes: number, reservedBytes: number) => {
      const takenBytes = this.heldBytes + reservedBytes;
      if (takenBytes + bytes <= this.capacityBytes || takenBytes - ownBytes <= this.capacityBytes * LIGHT_LOAD) return;
      const message = `The daemon is busy: requests in flight fill limits.admission_bytes (${this.capacityBytes}). Try again shortly.`;
      throw new Refusal('internal.unavailable', message);
    };
    return {
      expect: (bytes) => {
        check(bytes, this.stillReserved());
        expectedBytes = bytes;
      },
      grow: (bytes) => {
        if (released) throw new Refusal('internal.unavailable', 'The request was given up.');
        // Others may have come in since it was announced.
        if (ownBytes === 0 && expectedBytes > 0) check(expectedBytes, this.stillReserved());
        check(bytes, 0);
        ownBytes += bytes;
        this.heldBytes += bytes;
        this.reserve(reservation, Math.min(expectedBytes - ownBytes, bytes * TRUST.times));
      },
      release: () => {
        this.reserve(reservation, 0);
        this.heldBytes -= ownBytes;
        ownBytes = 0;
        released = true;
      },
    };
  }

  private reserve(reservation: Reservation, bytes: number): void {
    if (this.reservations.delete(reservation)) this.reservedBytes -= reservation.bytes;
    if (bytes <= 0) return;
    reservation.bytes = bytes;
    reservation.untilMs = performance.now() + TRUST.forMs;
    this.reservations.add(reservation);
    this.reservedBytes += bytes;
  }

  private stillReserved(): number {
    for (const reservation of this.reservations) {
      if (reservation.untilMs > performance.now()) break;
      this.reserve(reservation, 0);
    }
    return this.reservedBytes;
  }
}
