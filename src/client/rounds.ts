import type { Failure } from './sender.js';

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 5000;

class Round {
  withSpans = false;
  isUrgent = false;
  end!: (failure: Failure | undefined) => void;
  readonly ended = new Promise<Failure | undefined>((resolve) => {
    this.end = resolve;
  });
}

/** Runs one delivery at a time, and repeats one that failed, ever later. */
export class Rounds {
  private next: Round | undefined;
  private isRunning = false;
  private endPause: (() => void) | undefined;

  constructor(private readonly deliver: (withSpans: boolean) => Promise<Failure | undefined>) {}

  /** The outcome of the next round to begin, which all who ask meanwhile share. An urgent one skips the pause. */
  request({ withSpans = false, isUrgent = false }): Promise<Failure | undefined> {
    this.next ??= new Round();
    this.next.withSpans ||= withSpans;
    this.next.isUrgent ||= isUrgent;
    if (isUrgent) this.endPause?.();
    if (!this.isRunning) queueMicrotask(() => void this.run());
    this.isRunning = true;
    return this.next.ended;
  }

  private async run(): Promise<void> {
    let pauseMs = FIRST_PAUSE_MS;
    for (let round = this.take(); round; round = this.take()) {
      const failure = await this.deliver(round.withSpans);
      round.end(failure);
      if (failure) {
        void this.request({ withSpans: true });
        // Unevenly, so that many agents do not all come back at once.
        if (!this.next?.isUrgent) await this.pause(pauseMs * (1 - Math.random() / 2));
      }
      pauseMs = failure ? Math.min(pauseMs * 2, LONGEST_PAUSE_MS) : FIRST_PAUSE_MS;
    }
    this.isRunning = false;
  }

  private take(): Round | undefined {
    const round = this.next;
    this.next = undefined;
    return round;
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      this.endPause = resolve;
      setTimeout(resolve, ms).unref();
    });
  }
}
