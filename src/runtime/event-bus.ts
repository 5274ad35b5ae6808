import { EventEmitter } from 'node:events';
import type { StoredSpan } from '../model/encoded-span.js';
import type { RefusalCode } from '../model/errors.js';
import type { RunEvent } from '../model/run-event.js';
import type { Totalled } from '../model/trace.js';
import type { JsonObject } from '../model/value.js';
import { errorFields, type Logger, outsideRequests } from './logger.js';

/** What the parts of one daemon tell its observers. Data is told of after its commit, and only the first time. */
export interface Topics {
  spans: StoredSpan[];
  totalled: Totalled[];
  events: { org: string; events: RunEvent[] };
  /** The fate of the items of one request. */
  received: { signal: 'spans' | 'events' | 'logs' | 'metrics'; stored: number; duplicates: number; rejected: number };
  /** A whole request was turned down. */
  refused: { code: RefusalCode };
  committed: { durationMs: number };
  /** What the database has for the jobs to do, from any daemon. */
  due: Partial<Record<'traces' | 'runs' | 'content' | 'usage', boolean>>;
  /** One of the daemon's own events, for hooks. `org` is null where it concerns the whole daemon. */
  notice: { name: string; org: string | null; data: JsonObject };
}

/** Listeners run after the senders have been answered, and their faults stay their own. */
export class EventBus {
  private readonly emitter = new EventEmitter();

  constructor(private readonly log: Logger) {}

  on<Topic extends keyof Topics>(topic: Topic, listener: (payload: Topics[Topic]) => void): void {
    this.emitter.on(topic, (payload: Topics[Topic]) => {
      try {
        listener(payload);
      } catch (error) {
        this.log.error({ error_class: 'internal.error', ...errorFields(error) }, `an observer of ${topic} failed`);
      }
    });
  }

  emit<Topic extends keyof Topics>(topic: Topic, payload: Topics[Topic]): void {
    outsideRequests(() => setImmediate(() => this.emitter.emit(topic, payload)));
  }
}
