import type { Readable } from 'node:stream';
import type { Settings } from '../config/settings.js';
import { Refusal } from '../model/errors.js';
import type { Ticket } from '../pipeline/admission.js';
import { tooLarge } from './compressions.js';
import { FrameReader } from './grpc-frames.js';
import { inflate } from './read-body.js';

/** A message that has arrived whole, and the room that it holds. */
export interface Arrival {
  body: Buffer;
  ticket: Ticket;
}

export interface InboxOptions {
  stream: Readable;
  encoding: string;
  /** A stream of requests may rest between them. */
  mayRest: boolean;
  limits: Settings['limits'];
  enter(sizeBytes: number): Ticket;
  refuse(error: unknown): void;
}

/** The messages of one gRPC call, which claim room in the admission as their bytes arrive. */
export class Inbox {
  private readonly frames: FrameReader;
  private readonly arrived: (Arrival & { compressed: boolean })[] = [];
  private readonly tickets = new Set<Ticket>();
  private ended = false;
  private closed = false;
  private timer: NodeJS.Timeout | undefined;
  private wake = () => {};

  constructor(private readonly options: InboxOptions) {
    const { stream, limits, enter } = options;
    let ticket: Ticket;
    this.frames = new FrameReader({
      onSize: (bytes) => {
        if (bytes > limits.request_bytes) throw tooLarge(limits.request_bytes);
        ticket = enter(bytes);
        this.tickets.add(ticket);
        ticket.expect(bytes);
      },
      onBytes: (bytes) => ticket.grow(bytes),
      onMessage: (body, compressed) => {
        this.arrived.push({ body, compressed, ticket });
        stream.pause();
        this.stopClock();
      },
    });
    stream.on('data', (chunk: Buffer) => this.take(chunk));
    stream.on('end', () => {
      this.ended = true;
      this.wake();
    });
  }

  /** Gives undefined at the end of the call. One caller at a time. */
  async next(): Promise<Arrival | undefined> {
    const { stream, encoding, limits, mayRest } = this.options;
    while (this.arrived.length === 0 && !this.ended && !this.closed) {
      if (!mayRest || this.frames.isMidMessage) this.startClock();
      stream.resume();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    this.stopClock();
    const arrival = this.arrived.shift();
    if (!arrival && !this.closed && this.frames.isMidMessage) {
      throw new Refusal('validation.bad_request', 'The call ended before the whole message had arrived.');
    }
    if (arrival?.compressed) arrival.body = await inflate(arrival.body, encoding, limits.request_bytes, arrival.ticket);
    return arrival;
  }

  release({ ticket }: Arrival): void {
    ticket.release();
    this.tickets.delete(ticket);
  }

  close(): void {
    this.closed = true;
    this.stopClock();
    this.frames.discard();
    this.arrived.length = 0;
    for (const ticket of this.tickets) ticket.release();
    this.wake();
  }

  private take(chunk: Buffer): void {
    if (this.closed) return;
    try {
      this.frames.write(chunk);
      if (this.arrived.length > 0) this.wake();
      else this.startClock();
    } catch (error) {
      this.options.refuse(error);
    }
  }

  private startClock(): void {
    const limitMs = this.options.limits.request_timeout_ms;
    this.timer ??= setTimeout(() => {
      const message = `The request did not arrive within limits.request_timeout_ms (${limitMs}).`;
      this.options.refuse(new Refusal('internal.unavailable', message));
    }, limitMs);
  }

  private stopClock(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
