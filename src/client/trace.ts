import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { type Checks, content, errorText, nanoseconds, text } from './fields.js';
import { onAbort } from './on-abort.js';
import type { Outbox } from './outbox.js';
import { type SpanFields, STATUSES, spanMessage } from './span-message.js';

/** A span whose function is running, or was when the current work was set going. */
export interface Frame {
  trace: Trace;
  spanId: string;
  /** The agent that is at work in it. */
  agentId: string | undefined;
  isOpen: boolean;
  outer: Frame | undefined;
}

const frames = new AsyncLocalStorage<Frame>();

export function nearestFrame(matches: (frame: Frame) => boolean): Frame | undefined {
  let frame = frames.getStore();
  while (frame && !matches(frame)) frame = frame.outer;
  return frame;
}

export interface TraceOptions {
  /** Any string. Default: a random one. */
  id?: string;
  name?: string;
  agentId?: string;
  userId?: string;
  sessionKey?: string;
  runId?: string;
  /** Where the request came from, such as `web`. */
  channel?: string;
  /** What the agent was asked. Kept in verbose mode only. */
  input?: unknown;
  /** Default: the trace of the span whose function is running. Null for none. */
  parentTraceId?: string | null;
  /** The parent trace's agent, for delegation history. Default: the agent whose span is running, if it is another. */
  delegatedBy?: string;
  /** Once it is aborted, the spans are flushed and the trace finishes as `cancelled`. */
  signal?: AbortSignal;
}

export interface Outcome {
  output?: unknown;
  error?: unknown;
  /** Default: `error` with an error, and otherwise `success`. An aborted signal outranks it. */
  status?: 'success' | 'error' | 'cancelled';
}

export interface OpenSpan {
  readonly id: string;
  /** Adds what is known only as the function runs, such as its tokens and output. */
  set(fields: Omit<SpanFields, 'id'>): void;
}

export interface Sender {
  outbox: Outbox;
  check: Checks;
}

const DELEGATED_BY = 'spanledger.delegated_by';

export const newId = () => randomUUID().replaceAll('-', '');
const spanIdOf = (given: unknown) => text(given) || newId().slice(16);

/** One run of an agent. None of its methods throws or rejects, except with the error of a function given to `span`. */
export class Trace {
  /** The times of one trace follow a clock that is finer than the wall's, and never steps back. */
  private readonly clockOffsetMs = Date.now() - performance.now();
  private readonly runningSince = new Map<string, number>();
  private readonly stopListening: (() => void) | undefined;
  private isFinished = false;

  constructor(
    /** The API finds the trace by it. */
    readonly id: string,
    private readonly options: Pick<TraceOptions, 'agentId' | 'delegatedBy' | 'signal'>,
    private readonly sender: Sender,
  ) {
    const { signal } = options;
    // A moment later, so that an agent that catches the abort can still give its own account.
    const cancel = () => sender.outbox.soon(() => void this.finish());
    this.stopListening = signal instanceof AbortSignal ? onAbort(signal, cancel) : undefined;
  }

  /** Buffers a span, and returns its id. */
  emitSpan(fields: SpanFields): string {
    let spanId = '';
    try {
      spanId = spanIdOf(fields.id);
    } catch {
      // Without fields there is no span either, which the outbox counts.
    }
    this.sender.outbox.addSpan(() => this.describe(spanId, fields));
    return spanId;
  }

  /** Times a function as a span, and passes on its result or its error. Spans made within it are its children. */
  span<Result>(given: SpanFields, work: (span: OpenSpan) => Result): Result {
    const fields = { startTime: this.nowMs(), ...given, id: spanIdOf(given?.id) };
    const above = this.frame();
    if (fields.parentSpanId === undefined) fields.parentSpanId = above?.spanId ?? null;
    const outerAgentId = above?.agentId ?? this.options.agentId;
    if (fields.type === 'agent') {
      fields.agentId ??= (fields.parentSpanId === null ? outerAgentId : undefined) ?? fields.name;
      // An agent may run for long, and its calls need a parent meanwhile.
      this.emitSpan({ ...fields, status: 'running' });
    }
    const agentId = fields.agentId ?? outerAgentId;
    const frame: Frame = { trace: this, spanId: fields.id, agentId, isOpen: true, outer: frames.getStore() };
    const end = (outcome?: SpanFields) => {
      frame.isOpen = false;
      this.emitSpan({ ...fields, status: fields.status === 'running' ? undefined : fields.status, ...outcome });
    };
    const succeed = <Value>(value: Value): Value => {
      end();
      return value;
    };
    const fail = (error: unknown): never => {
      end(this.options.signal?.aborted ? { status: 'cancelled' } : { status: 'error', error });
      throw error;
    };
    const set: OpenSpan['set'] = (more) => {
      Object.assign(fields, more, { attributes: { ...fields.attributes, ...more?.attributes } });
    };
    let result: Result;
    try {
      result = frames.run(frame, work, { id: fields.id, set });
    } catch (error) {
      return fail(error);
    }
    return isThenable(result) ? (result.then(succeed, fail) as Result) : succeed(result);
  }

  /** Flushes the spans and gives the trace its outcome. The first outcome stays. */
  finish(outcome?: Outcome): Promise<void> {
    const { outbox, check } = this.sender;
    if (this.isFinished) return outbox.send({ withSpans: true });
    this.isFinished = true;
    this.stopListening?.();
    return outbox.addCall('FinishTrace', () => ({
      traceId: this.id,
      status: check.choice('status', this.options.signal?.aborted ? 'cancelled' : outcome?.status, STATUSES),
      error: errorText(outcome?.error),
      output: content(outcome?.output),
      endTimeUnixNano: nanoseconds(this.nowMs()),
    }));
  }

  private nowMs(): number {
    return this.clockOffsetMs + performance.now();
  }

  private frame(): Frame | undefined {
    return nearestFrame(({ trace }) => trace === this);
  }

  private describe(spanId: string, given: SpanFields): object {
    const { delegatedBy } = this.options;
    const parentSpanId = given.parentSpanId === undefined ? this.frame()?.spanId : text(given.parentSpanId);
    const isDelegated = delegatedBy && given.type === 'agent' && !parentSpanId;
    const fields = isDelegated ? { ...given, attributes: { [DELEGATED_BY]: delegatedBy, ...given.attributes } } : given;
    const placement = { traceId: this.id, spanId, parentSpanId, ...this.timesOf(spanId, fields) };
    return spanMessage(fields, placement, this.sender.check);
  }

  private timesOf(spanId: string, fields: SpanFields): { startMs: number; endMs: number } {
    const { check } = this.sender;
    const durationMs = check.amount('durationMs', fields.durationMs);
    const givenStartMs = check.timeMs('startTime', fields.startTime) ?? this.runningSince.get(spanId);
    const endMs =
      check.timeMs('endTime', fields.endTime) ??
      (givenStartMs !== undefined && durationMs !== undefined ? givenStartMs + durationMs : this.nowMs());
    const startMs = givenStartMs ?? Math.max(endMs - (durationMs ?? 0), 0);
    if (fields.status === 'running') this.runningSince.set(spanId, startMs);
    else this.runningSince.delete(spanId);
    return { startMs, endMs };
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
