import { setImmediate as nextTurn } from 'node:timers/promises';
import { RequestBuffer } from './buffer.js';
import type { Limits } from './options.js';
import { encodeRequest, type Method } from './protocol.js';
import { Rounds } from './rounds.js';
import { type Destination, type Failure, Sender } from './sender.js';
import { Timeout, TOO_LATE } from './timeout.js';
import { messageOf } from './warnings.js';

/** Calls are all but spans: openings, finishes, delegations and counts. */
export type Stats = Record<`${'buffered' | 'sent' | 'dropped'}${'Spans' | 'Calls'}`, number>;

/** Calls wait apart from spans, so that a flood of spans cannot cost a trace its outcome. */
const CALL_CAPACITY = 10_000;

/** Run whenever the process has nothing else left to do. One listener for all clients, since Node warns at the eleventh. */
const exitTasks = new Set<() => void>();
process.on('beforeExit', () => {
  for (const task of exitTasks) task();
});

/** Holds what is still to be sent, and decides when it goes and how long the agent waits for it. Nothing here throws. */
export class Outbox {
  private readonly spans: RequestBuffer;
  private readonly calls = new RequestBuffer(CALL_CAPACITY);
  private readonly rounds = new Rounds((withSpans) => this.deliver(withSpans));
  private readonly sender: Sender;
  private readonly flushes = new Set<Timeout>();
  private readonly dueTasks: (() => void)[] = [];
  private flushTimer: NodeJS.Timeout | undefined;
  /** While the daemon fails or lags, nobody waits for it. */
  private isLagging = false;
  private failure: Failure | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: Limits & Destination) {
    this.spans = new RequestBuffer(options.bufferSize);
    this.sender = new Sender(options, this.spans, this.calls, () => {
      for (const timeout of this.flushes) timeout.renew();
    });
  }

  get stats(): Stats {
    const { spans, calls } = this;
    return {
      ...{ bufferedSpans: spans.size, sentSpans: spans.sent, droppedSpans: spans.dropped },
      ...{ bufferedCalls: calls.size, sentCalls: calls.sent, droppedCalls: calls.dropped },
    };
  }

  /** `describe` gives the span's message, and may throw. */
  addSpan(describe: () => object): void {
    if (!this.add(this.spans, 'EmitSpans', () => ({ spans: [describe()] }))) return;
    if (this.spans.isHalfFull) this.sendSpans();
    else this.flushTimer ??= setTimeout(() => this.sendSpans(), this.options.flushIntervalMs).unref();
  }

  async addCall(method: Method, describe: () => object): Promise<void> {
    this.add(this.calls, method, describe);
    await this.send({ withSpans: method === 'FinishTrace' });
  }

  /** Runs a task that adds something in the next turn of the event loop, or before then if a flush needs it. */
  soon(task: () => void): void {
    if (this.dueTasks.push(task) === 1) setImmediate(() => this.runDueTasks());
  }

  /** Sends now, and waits briefly for the commit. */
  async send({ withSpans }: { withSpans: boolean }): Promise<void> {
    const round = this.rounds.request({ withSpans });
    const { waitMs } = this.options;
    // One turn even so, or a loop of nothing but these calls would never let an answer in.
    if (this.isLagging || waitMs === 0) await nextTurn();
    else if ((await new Timeout(waitMs).wait(round)) === TOO_LATE) this.isLagging = true;
  }

  /** Says whether the daemon has answered for everything that was waiting. */
  async flush(): Promise<boolean> {
    this.runDueTasks();
    if (this.isEmpty) return true;
    const timeout = new Timeout(this.options.timeoutMs);
    this.flushes.add(timeout);
    const persist = async (isUrgent: boolean): Promise<boolean> => {
      const failure = await this.rounds.request({ withSpans: true, isUrgent });
      // A daemon that is busy is worth another try. One that is not there is not.
      return failure?.outcome === 'retry' && this.flushes.has(timeout) ? persist(false) : !failure;
    };
    const outcome = await timeout.wait(persist(true));
    this.flushes.delete(timeout);
    return outcome === true;
  }

  close(): Promise<void> {
    this.closing ??= this.flushOrDrop();
    return this.closing;
  }

  private get isEmpty(): boolean {
    return this.spans.size + this.calls.size === 0;
  }

  private readonly beforeExit = () => void this.flushOrDrop();

  private async flushOrDrop(): Promise<void> {
    const { warnings, connection } = this.options;
    if (!(await this.flush())) {
      const [spans = 0, calls = 0] = [this.spans, this.calls].map((buffer) =>
        buffer.remove(buffer.list(), buffer.size),
      );
      const cause = this.failure?.reason ?? 'no answer in time';
      const message = `Dropped ${spans} span(s) and ${calls} call(s) that the daemon had not confirmed (${cause}).`;
      if (spans + calls > 0) warnings.add('unsent', message, spans + calls);
    }
    if (this.isEmpty) {
      exitTasks.delete(this.beforeExit);
      connection.disconnect();
    }
    warnings.flush();
  }

  private add(buffer: RequestBuffer, method: Method, describe: () => object): boolean {
    const { warnings } = this.options;
    const what = buffer === this.spans ? 'a span' : `a ${method} call`;
    try {
      if (this.closing) warnings.add('unsent', `Dropped ${what}: the client is closed.`);
      else if (buffer.isFull) warnings.add('buffer_full', `Dropped ${what}: the buffer is full.`);
      else {
        buffer.add({ method, bytes: encodeRequest(method, describe()) });
        exitTasks.add(this.beforeExit);
        return true;
      }
    } catch (error) {
      warnings.add('refused', `Dropped ${what} that cannot be encoded: ${messageOf(error)}`);
    }
    buffer.dropped++;
    return false;
  }

  private runDueTasks(): void {
    for (const task of this.dueTasks.splice(0)) task();
  }

  private sendSpans(): void {
    void this.rounds.request({ withSpans: true });
  }

  private async deliver(withSpans: boolean): Promise<Failure | undefined> {
    if (withSpans) {
      clearTimeout(this.flushTimer);
      this.flushTimer = undefined;
    }
    const failure = await this.sender.deliver(withSpans);
    if (this.isEmpty) {
      exitTasks.delete(this.beforeExit);
    } else if (failure && !this.failure) {
      this.options.warnings.add(
        'retrying',
        `The daemon takes nothing now, so the client will retry: ${failure.reason}`,
      );
    }
    this.failure = failure;
    this.isLagging = failure !== undefined;
    return failure;
  }
}
