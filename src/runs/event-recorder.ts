import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Settings } from '../config/settings.js';
import { codeOf, messageOf } from '../model/errors.js';
import type { RunEvent } from '../model/run-event.js';
import { readEvent } from '../normalise/events/read-event.js';
import type { Stages } from '../pipeline/stages.js';
import { protectEvent } from '../redact/events.js';
import type { EventBus } from '../runtime/event-bus.js';
import { GroupCommit } from '../runtime/group-commit.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { Partitions } from '../store/partitions.js';
import { refuseWrite } from '../store/sql-state.js';
import type { JsonItem } from '../wire/events-text.js';
import { type EventBatch, writeEvents } from './event-writer.js';

const WRITERS = 2;
const MAX_EVENTS_PER_COMMIT = 5000;
const MAX_ERRORS_LISTED = 1000;
/** Other requests get a turn after this many. */
const EVENTS_AT_A_STRETCH = 500;

export interface EventCounts {
  stored: number;
  duplicates: number;
}

/** What became of the lines of one request or file. */
export interface EventReceipt extends EventCounts {
  /** Log lines that name no event. */
  ignored: number;
  rejected: number;
  errors: { line: number; message: string }[];
  /** The runs of its events, by the ids that they are stored under. */
  runIds: string[];
}

interface Job extends EventBatch {
  counts: EventCounts;
}

interface RecorderOptions {
  pool: Pool;
  stages(): Stages;
  limits: Settings['limits'];
  commitTimeoutMs: number;
  bus: EventBus;
  storeLog: Logger;
  receiveLog: Logger;
}

/** Stores run events, however they came. Its methods resolve after the commit, or throw a retryable refusal. */
export class EventRecorder {
  private readonly partitions: Partitions;
  private readonly commits: GroupCommit<Job>;
  private failing = false;

  constructor(private readonly options: RecorderOptions) {
    this.partitions = new Partitions(options.pool);
    this.commits = new GroupCommit<Job>({
      writers: WRITERS,
      maxRows: MAX_EVENTS_PER_COMMIT,
      rowsOf: (job) => job.events.length,
      deadlineMs: (events) => options.commitTimeoutMs + Math.floor(events / 5),
      commit: (jobs) => this.commit(jobs),
    });
  }

  /** Redacts, cuts and stores events that are in the model already. Emitting `received` is left to the caller. */
  async record(org: string, given: RunEvent[], stages: Stages): Promise<EventCounts & Pick<EventReceipt, 'runIds'>> {
    const counts = { stored: 0, duplicates: 0 };
    const events: RunEvent[] = [];
    for (const event of given) {
      if (events.push(protectEvent(event, stages)) % EVENTS_AT_A_STRETCH === 0) await nextTurn();
    }
    if (events.length > 0) await this.commits.submit({ org, events, counts });
    return { ...counts, runIds: [...new Set(events.map(({ runId }) => runId))] };
  }

  async recordItems(org: string, items: Iterable<JsonItem>): Promise<EventReceipt> {
    const { limits, bus } = this.options;
    const stages = this.options.stages();
    const receipt: EventReceipt = { stored: 0, duplicates: 0, ignored: 0, rejected: 0, errors: [], runIds: [] };
    const events: RunEvent[] = [];
    let seen = 0;
    for (const item of items) {
      const reading = 'problem' in item ? item : readEvent(item.value, limits);
      if ('event' in reading) events.push(reading.event);
      else if ('ignored' in reading) receipt.ignored++;
      else if (++receipt.rejected <= MAX_ERRORS_LISTED)
        receipt.errors.push({ line: item.line, message: reading.problem });
      if (++seen % EVENTS_AT_A_STRETCH === 0) await nextTurn();
    }
    const { runIds, ...counts } = await this.record(org, events, stages);
    const { rejected, errors } = receipt;
    bus.emit('received', { signal: 'events', ...counts, rejected });
    if (errors[0]) {
      const fields = { error_class: 'validation.bad_event', rejected_events: rejected };
      this.options.receiveLog.warn(fields, `line ${errors[0].line} was rejected: ${errors[0].message}`);
    }
    return { ...receipt, ...counts, runIds };
  }

  drain(): Promise<void> {
    return this.commits.drain();
  }

  private async commit(jobs: Job[]): Promise<void> {
    const startMs = performance.now();
    const { scrubber } = this.options.stages().redactor;
    const fresh = await writeEvents(this.options.pool, this.partitions, jobs, scrubber).catch((error) =>
      this.refuse(error),
    );
    this.failing = false;
    this.options.bus.emit('committed', { durationMs: performance.now() - startMs });
    for (const job of jobs) {
      const events = job.events.filter((event) => fresh.has(event));
      job.counts.stored = events.length;
      job.counts.duplicates = job.events.length - events.length;
      if (events.length > 0) this.options.bus.emit('events', { org: job.org, events });
    }
  }

  private refuse(cause: unknown): never {
    const fields = { error_class: 'internal.unavailable', error_code: codeOf(cause), exception: messageOf(cause) };
    if (!this.failing)
      this.options.storeLog.error(fields, 'the database takes no events, so senders are told to try again');
    this.failing = true;
    refuseWrite(cause);
  }
}
