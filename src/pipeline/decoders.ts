import type { Settings } from '../config/settings.js';
import { errorFields, type Logger, outsideRequests } from '../runtime/logger.js';
import { type Decoded, Decoder, type SpanRequest } from './decoder.js';
import { DecoderThread } from './decoder-thread.js';
import type { Stages } from './stages.js';

/** A smaller request is decoded in less time than it takes to hand it over. */
const WORTH_PASSING_BYTES = 16 * 1024;
/** A thread takes memory, so one starts only for a request of this size, or for one that would have to wait. */
const WORTH_STARTING_BYTES = 1024 * 1024;
const PAUSE_AFTER_FAILURE_MS = 60_000;

/** Decodes each request where that is best: on this thread while traffic is light, and on others under load. */
export class Decoders {
  readonly here: Decoder;
  private threads: DecoderThread[] = [];
  private pausedUntilMs = 0;

  constructor(
    private readonly limits: Settings['limits'],
    private readonly log: Logger,
  ) {
    this.here = new Decoder(limits);
  }

  get isBusy(): boolean {
    return this.here.isBusy || this.threads.some((thread) => thread.pendingBytes > 0);
  }

  /** The body may be empty afterwards. */
  decode(request: SpanRequest, stages: Stages): Promise<Decoded> {
    const bytes = request.body.length;
    const thread = bytes < WORTH_PASSING_BYTES ? undefined : this.threadFor(bytes, stages);
    return thread ? thread.decode(request) : this.here.decode(request, stages);
  }

  stop(): void {
    this.pausedUntilMs = Number.POSITIVE_INFINITY;
    for (const thread of this.threads) thread.retire();
  }

  private threadFor(bytes: number, stages: Stages): DecoderThread | undefined {
    for (const thread of this.threads) if (thread.stages !== stages) thread.retire();
    this.threads = this.threads.filter((thread) => thread.isOpen);
    const wantsOne =
      this.threads.length > 0
        ? this.threads.every((thread) => thread.pendingBytes > 0)
        : this.here.isBusy || bytes >= WORTH_STARTING_BYTES;
    const mayStart = this.threads.length < this.limits.decoding_threads && performance.now() >= this.pausedUntilMs;
    if (wantsOne && mayStart) this.start(stages);
    // A start takes as long as decoding dozens of ordinary requests, which therefore do not wait for it.
    const usable = this.threads.filter((thread) => thread.isReady || bytes >= WORTH_STARTING_BYTES);
    return usable.sort((a, b) => a.pendingBytes - b.pendingBytes)[0];
  }

  private start(stages: Stages): void {
    const onFailure = (error: Error) => {
      this.pausedUntilMs = Math.max(this.pausedUntilMs, performance.now() + PAUSE_AFTER_FAILURE_MS);
      const fields = { error_class: 'internal.error', ...errorFields(error) };
      this.log.error(fields, 'a decoding thread failed, so its senders are told to try again');
    };
    // A thread serves many requests, so it logs under none of their ids.
    const thread = outsideRequests(() => new DecoderThread(stages, this.limits, onFailure));
    this.threads.push(thread);
    this.log.debug({ threads: this.threads.length }, 'started a decoding thread');
  }
}
