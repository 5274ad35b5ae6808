import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../model/errors.js';
import type { HookEvent } from './hook-event.js';
import type { HookLog } from './hook-log.js';

const BATCH_EVENTS = 500;
const FIRST_REST_MS = 100;
const LONGEST_REST_MS = 10_000;

export interface Delivery {
  /** From the start of the batch, failures included. The rest are offered again. */
  taken: number;
  failed: number;
  /** It ran out of time or ended, which costs more than a plain failure. */
  stalled?: boolean;
}

/** Where a hook's events go. */
export interface Sink {
  /** Ends within the hook's time limit for each event. If it throws, all of them failed. */
  deliver(events: HookEvent[]): Promise<Delivery>;
  /** Also ends a delivery that is under way. */
  close(): Promise<unknown>;
}

export interface HookStatus {
  name: string;
  backlog: number;
  delivered: number;
  failed: number;
  dropped: number;
}

interface Waiting {
  event: HookEvent;
  handled?: () => void;
}

/** The events that wait for one hook, in order and within a bound. */
export class HookQueue {
  private readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  private readonly stopping = new AbortController();
  private waiting: Waiting[] = [];
  private bytes = 0;
  private working: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly sink: Sink,
    private readonly maxBytes: number,
    private readonly log: HookLog,
  ) {}

  get status(): HookStatus {
    return { name: this.name, backlog: this.waiting.length, ...this.counts };
  }

  /** Resolves when the hook has handled those that there was room for. */
  offer(events: HookEvent[]): Promise<void> {
    let last: Waiting | undefined;
    let dropped = 0;
    for (const event of events) {
      if (this.bytes + event.json.length > this.maxBytes) dropped++;
      else {
        this.bytes += event.json.length;
        last = { event };
        this.waiting.push(last);
      }
    }
    this.drop(dropped, 'its queue is full');
    return new Promise((resolve) => {
      if (!last) return resolve();
      last.handled = resolve;
      this.working ??= this.work();
    });
  }

  /** From now on a hook that stalls loses the rest of its events, so that it does not hold up the stop. */
  hurry(): void {
    this.stopping.abort();
  }

  async emptied(): Promise<void> {
    await this.working;
  }

  async close(): Promise<void> {
    this.dropAll();
    await this.sink.close();
  }

  private async work(): Promise<void> {
    let stalls = 0;
    while (this.waiting.length > 0) {
      const events = this.waiting.slice(0, BATCH_EVENTS).map(({ event }) => event);
      const { taken, failed, stalled } = await this.sink.deliver(events).catch((error: unknown): Delivery => {
        this.log.failed(messageOf(error));
        return { taken: events.length, failed: events.length };
      });
      this.counts.delivered += taken - failed;
      this.counts.failed += failed;
      this.release(taken);
      stalls = stalled ? (taken > failed ? 1 : stalls + 1) : 0;
      if (stalls > 1 && this.stopping.signal.aborted) this.dropAll();
      else if (stalls > 2) await this.rest(Math.min(FIRST_REST_MS * 2 ** (stalls - 3), LONGEST_REST_MS));
    }
    this.working = undefined;
  }

  /** A hook that spins on every event must not keep a core from ingest. */
  private rest(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.stopping.signal }).catch(() => {});
  }

  private release(count: number): void {
    for (const { event, handled } of this.waiting.splice(0, count)) {
      this.bytes -= event.json.length;
      handled?.();
    }
  }

  private dropAll(): void {
    this.drop(this.waiting.length, 'the daemon stops');
    this.release(this.waiting.length);
  }

  private drop(count: number, reason: string): void {
    if (count === 0) return;
    this.counts.dropped += count;
    this.log.dropped(this.counts.dropped, reason);
  }
}
