import { HOUR_MS } from '../model/time.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { type Partition, partitionsBefore } from '../store/partitions.js';
import { dropMonth, removeOldRuns } from '../store/runs/run-retention.js';
import { removeOldScores } from '../store/scores/write-scores.js';
import { removeOldResponses } from '../store/spans/response-keys.js';
import { dropDay, sweepDay } from '../store/spans/span-retention.js';
import { isConflict, isLockTimeout } from '../store/sql-state.js';
import { type Expiry, removeOldTraces } from '../store/traces/trace-retention.js';

const STEP_TIMEOUT_MS = 120_000;
/** Long enough for the rest of an old trace that comes in several requests. */
const QUIET_MS = 3000;
/** A partition that could not be dropped is tried again after the first, doubling to the second. */
const RETRY_MS = { first: 1000, longest: 600_000 };
/** A day that a long trace keeps this far past its time is emptied of the others' spans row by row. */
const OVERDUE_MS = HOUR_MS;
/** For so long after a trace has expired, a twin that comes late is still not counted again. */
const TWINS_AWAITED_MS = 30 * 24 * HOUR_MS;

export const nothingRemoved = () => ({ traces: 0, spans: 0, runs: 0, partitions: 0 });

/** Removes what is old, in short steps. The database holds all progress, so any daemon can take the next step. */
export class Remover {
  removed = nothingRemoved();
  /** By partition. */
  private readonly retries = new Map<string, { atMs: number; waitMs: number }>();

  constructor(
    private readonly pool: Pool,
    private readonly keepMs: number,
    private readonly stopping: AbortSignal,
  ) {}

  /** Returns whether to go on at once. */
  async run(): Promise<boolean> {
    const nowMs = Date.now();
    const expiry = { cutoff: new Date(nowMs - this.keepMs), quietSince: new Date(nowMs - QUIET_MS) };
    const partitions = await this.step(async (client) => ({
      months: await partitionsBefore(client, 'run_events', expiry.cutoff),
      days: await partitionsBefore(client, 'spans', expiry.cutoff),
    }));
    if (!partitions) return false;

    for (const month of partitions.months) await this.whenDue(month, () => this.dropMonth(month, expiry));
    const runs = (await this.step((client) => removeOldRuns(client, expiry))) ?? 0;
    this.removed.runs += runs;

    const traces = (await this.step((client) => removeOldTraces(client, expiry))) ?? [];
    this.removed.traces += traces.length;
    for (const { spanCount } of traces) this.removed.spans += spanCount;
    // A day is worth trying only once its traces are gone.
    const busyDays = new Set(traces.map((trace) => trace.traceDay));
    for (const day of partitions.days) {
      if (busyDays.has(day.from)) this.retries.delete(day.name);
      else if (traces.every((trace) => trace.traceDay > day.from))
        await this.whenDue(day, () => this.dropDay(day, expiry));
    }
    await this.step((client) => removeOldScores(client, expiry.cutoff));
    const beforeMs = expiry.cutoff.getTime() - TWINS_AWAITED_MS;
    const hasMore = await this.step((client) => removeOldResponses(client, beforeMs));
    return runs + traces.length > 0 || hasMore === true;
  }

  /** Gives undefined where another daemon is at work, or ingest was in the way. */
  private async step<Result>(work: (client: Client) => Promise<Result>): Promise<Result | undefined> {
    if (this.stopping.aborted) return undefined;
    try {
      return await transaction(this.pool, { timeoutMs: STEP_TIMEOUT_MS }, async (client) =>
        (await tryLock(client, 'retention')) ? work(client) : undefined,
      );
    } catch (error) {
      if (isLockTimeout(error) || isConflict(error)) return undefined;
      throw error;
    }
  }

  private async whenDue({ name }: Partition, drop: () => Promise<boolean>): Promise<void> {
    const retry = this.retries.get(name);
    if (retry && performance.now() < retry.atMs) return;
    const waitMs = retry ? Math.min(retry.waitMs * 2, RETRY_MS.longest) : RETRY_MS.first;
    this.retries.set(name, { atMs: performance.now() + waitMs, waitMs });
    if (!(await drop())) return;
    this.retries.delete(name);
    this.removed.partitions++;
  }

  private async dropMonth({ from }: Partition, expiry: Expiry): Promise<boolean> {
    const runs = await this.step((client) => dropMonth(client, from, expiry));
    this.removed.runs += runs ?? 0;
    return runs !== undefined;
  }

  private async dropDay({ from, to }: Partition, { cutoff }: Expiry): Promise<boolean> {
    const dropped = await this.step((client) => dropDay(client, from));
    if (dropped === false && Date.parse(to) + OVERDUE_MS < cutoff.getTime()) {
      let afterId: string | undefined;
      do afterId = await this.step((client) => sweepDay(client, from, afterId));
      while (afterId);
    }
    return dropped === true;
  }
}
