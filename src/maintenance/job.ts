// What the maintenance tasks are given, and how they work beside ingest.

import { setTimeout as sleep } from 'node:timers/promises';
import { settleMarked } from '../aggregate/aggregator.js';
import type { Settings } from '../config/settings.js';
import { editRows, type ItemEdit, rowBatches } from '../export/edit-rows.js';
import { batchesOf } from '../model/batches.js';
import { groupBy } from '../model/group-by.js';
import { OPEN_PACE_MS, type Totalled, type TraceKey } from '../model/trace.js';
import type { Stages } from '../pipeline/stages.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { deleteOrigins, findUnusedOrigins } from '../store/erasure/erase-traces.js';
import { lockTotals } from '../store/locks.js';
import { listQueuedRows } from '../store/outbox-edits.js';
import { partitionsBefore } from '../store/partitions.js';
import type { Range } from '../store/ranges.js';
import { readSummaries } from '../store/spans/read-summaries.js';
import { sweepDay } from '../store/spans/span-retention.js';
import { isConflict, isLockTimeout } from '../store/sql-state.js';
import { findUnlistedTraces } from '../store/traces/due-traces.js';
import { markTraces } from '../store/traces/marks.js';
import {
  countTraces,
  type HeldTrace,
  nextTraces,
  type Selection,
  type StoredTrace,
} from '../store/traces/stored-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { summariseTrace } from '../totals/summarise-trace.js';
import { DAY_MS } from '../totals/usage-buckets.js';

const TIMEOUT_MS = 120_000;
const AGGREGATOR_DELAY_MS = 1000;
/** Few enough that the aggregator, and a sender who shares one of them, hardly wait. */
export const TRACES_PER_BATCH = 200;
const SPANS_PER_BATCH = 5000;
const MAX_ATTEMPTS = 5;
const END_OF_TIME = new Date('9999-12-31');
/** Earlier than any real mark, so that a batch's own traces can be told from those that wait. */
const FIRST_IN_LINE_MS = 0;

export interface Job extends Range {
  pool: Pool;
  /** Both as they are in force now. */
  settings: Settings;
  stages: Stages;
  dryRun: boolean;
  signal: AbortSignal;
  progress(done: number, total: number): void;
  /** Hears of new totals after their commit. */
  onTotalled?(traces: Totalled[]): void;
}

type Work<Result> = (client: Client) => Promise<Result>;

export function read<Result>({ pool, signal }: Job, work: Work<Result>): Promise<Result> {
  signal.throwIfAborted();
  return transaction(pool, { timeoutMs: 0, snapshot: true }, work);
}

/** One batch. It runs again if ingest was in the way. */
export async function write<Result>({ pool, signal }: Job, work: Work<Result>, timeoutMs = TIMEOUT_MS) {
  for (let attempt = 1; ; attempt++) {
    signal.throwIfAborted();
    try {
      return await transaction(pool, { timeoutMs }, work);
    } catch (error) {
      if (!(isConflict(error) || isLockTimeout(error)) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

/** A write that reads a whole table has no time limit: the table may be of any size. */
export const writeWhole = <Result>(job: Job, work: Work<Result>) => write(job, work, 0);

/** The stored traces of the job's range, a batch at a time. Progress is counted in traces. */
export async function* traceBatches(job: Job, which: Selection): AsyncGenerator<StoredTrace[]> {
  const total = await read(job, (client) => countTraces(client, job, which));
  let page: StoredTrace[] = [];
  for (let done = 0; ; done += page.length) {
    job.progress(done, Math.max(done, total));
    page = await read(job, (client) => nextTraces(client, job, which, TRACES_PER_BATCH, page.at(-1)));
    if (page.length === 0) return;
    yield* batchesOf(page, TRACES_PER_BATCH, SPANS_PER_BATCH, (trace) => trace.spanCount);
  }
}

/** Stored traces with their spans, and the summary that those give now. One waits for its root only if it did before. */
export async function summariseHeld(client: Client, traces: HeldTrace[]) {
  const summaries = await readSummaries(client, traces);
  return traces.map((trace) => {
    const spans = summaries.get(keyOf(trace.org, trace.id)) ?? [];
    const rootTimeoutMs = trace.before.status === 'running' ? Infinity : -Infinity;
    const clock = { nowMs: Date.now(), receivedAtMs: Date.now(), rootTimeoutMs };
    return { ...trace, spans, after: summariseTrace(spans, clock, trace.declared).trace };
  });
}

/** Keeps the aggregator and senders from these traces until the transaction ends. `totalLocked` must follow. */
export async function lockTraces(client: Client, traces: TraceKey[]): Promise<void> {
  await lockTotals(client);
  await markTraces(client, traces, FIRST_IN_LINE_MS);
}

/** Totals the locked traces from their spans as they are now, and corrects usage and delegations. */
export function totalLocked(client: Client, { settings, stages }: Job): Promise<Totalled[]> {
  return settleMarked(client, FIRST_IN_LINE_MS, {
    rootTimeoutMs: settings.traces.root_timeout_ms,
    price: stages.price,
  });
}

/** Tasks find traces by their rows, which those that wait for their roots get within moments from a daemon that runs. */
export async function listOpenTraces(job: Job): Promise<void> {
  const open = await read(job, findUnlistedTraces);
  if (open.length === 0) return;
  await sleep(OPEN_PACE_MS + AGGREGATOR_DELAY_MS);
  const keys = new Set(open.map(({ org, id }) => keyOf(org, id)));
  const left = (await read(job, findUnlistedTraces)).filter(({ org, id }) => keys.has(keyOf(org, id)));
  for (const traces of batchesOf(left, TRACES_PER_BATCH)) {
    const totalled = await write(job, (client) => lockTraces(client, traces).then(() => totalLocked(client, job)));
    job.onTotalled?.(totalled);
  }
}

/** Passes all that waits for export through `edit`, and returns how many items it changed or removed. */
export async function editQueue(job: Job, edit: ItemEdit): Promise<number> {
  let changed = 0;
  for (const rows of rowBatches(await read(job, (client) => listQueuedRows(client, job.org)))) {
    changed += await write(job, (client) => editRows(client, rows, edit, job.dryRun));
  }
  return changed;
}

/** The first day of each of a table's partitions, oldest first. */
export async function partitionsOf(job: Job, table: 'spans' | 'run_events'): Promise<string[]> {
  return (await read(job, (client) => partitionsBefore(client, table, END_OF_TIME))).map(({ from }) => from);
}

/**
 * Deletes the spans that retention has left for their day's drop: without their trace, nothing says whose they are.
 * Returns those days.
 */
export async function sweepExpiredSpans(job: Job): Promise<string[]> {
  const { days } = job.settings.retention;
  const cutoffMs = days === 0 ? -Infinity : Date.now() - days * DAY_MS;
  const expired = (await partitionsOf(job, 'spans')).filter((day) => Date.parse(day) <= cutoffMs);
  for (const day of expired) {
    let afterId: string | undefined;
    do afterId = await write(job, (client) => sweepDay(client, day, afterId));
    while (afterId);
  }
  return expired;
}

export async function deleteUnusedOrigins(job: Job, day: string): Promise<void> {
  const nowMs = Date.now();
  const unused = await read(job, (client) => findUnusedOrigins(client, job.org, day));
  for (const [org, origins] of groupBy(unused, (origin) => origin.org)) {
    const ids = origins.map(({ id }) => id);
    await write(job, (client) => deleteOrigins(client, org, day, ids, nowMs));
  }
}
