import { Refusal } from '../model/errors.js';
import { outsideRequests } from './logger.js';

export interface GroupCommitOptions<Job> {
  /** How many commits may be under way at once. */
  writers: number;
  /** A commit takes waiting jobs until it holds this many rows. */
  maxRows: number;
  rowsOf(job: Job): number;
  /** How long a job of this size may take before its sender is told to try again. */
  deadlineMs(rows: number): number;
  commit(jobs: Job[]): Promise<void>;
}

/** A commit's fixed cost is that of hundreds of rows. A wait for more would leave decoding idle, where requests are small. */
const WORTHWHILE_ROWS = 800;
/** For when what follows is huge, or turns out to be unreadable. */
const LONGEST_HOLD_MS = 100;

interface Waiter<Job> {
  job: Job;
  settle(error?: unknown): void;
}

/** Jobs that arrive while commits are under way share the next one. */
export class GroupCommit<Job> {
  private waiting: Waiter<Job>[] = [];
  private readonly writers = new Set<Promise<void>>();
  /** Those whose deadline passed while their commit was under way. */
  private readonly overdue = new Set<Waiter<Job>>();
  private hold: NodeJS.Timeout | undefined;

  constructor(private readonly options: GroupCommitOptions<Job>) {}

  /** Resolves once the job is committed. With `othersFollow`, a small commit waits a moment for them. */
  submit(job: Job, othersFollow = false): Promise<void> {
    return new Promise((resolve, reject) => {
      const deadlineMs = this.options.deadlineMs(this.options.rowsOf(job));
      const waiter: Waiter<Job> = {
        job,
        settle: (error) => {
          clearTimeout(timer);
          this.overdue.delete(waiter);
          if (error) reject(error);
          else resolve();
        },
      };
      const timer = setTimeout(() => {
        if (this.waiting.includes(waiter)) this.waiting.splice(this.waiting.indexOf(waiter), 1);
        else this.overdue.add(waiter);
        reject(
          new Refusal(
            'internal.unavailable',
            `The database did not commit within ${deadlineMs} ms (database.commit_timeout_ms). Try again shortly.`,
          ),
        );
      }, deadlineMs);
      this.waiting.push(waiter);
      if (othersFollow && this.waitingRows() < WORTHWHILE_ROWS) this.hold ??= setTimeout(this.release, LONGEST_HOLD_MS);
      else this.release();
    });
  }

  get isOverdue(): boolean {
    return this.overdue.size > 0;
  }

  /** Commits under way, and jobs that wait for one. */
  get backlog(): number {
    return this.writers.size + this.waiting.length;
  }

  async drain(): Promise<void> {
    this.release();
    while (this.writers.size > 0) await Promise.all(this.writers);
  }

  private waitingRows(): number {
    let rows = 0;
    for (const { job } of this.waiting) rows += this.options.rowsOf(job);
    return rows;
  }

  private readonly release = (): void => {
    clearTimeout(this.hold);
    this.hold = undefined;
    this.startWriter();
  };

  private startWriter(): void {
    if (this.hold || this.writers.size >= this.options.writers || this.waiting.length === 0) return;
    // A commit serves many requests, so it logs under none of their ids.
    const writer = outsideRequests(() => this.commitNext()).then(() => {
      this.writers.delete(writer);
      this.startWriter();
    });
    this.writers.add(writer);
  }

  private async commitNext(): Promise<void> {
    const group: Waiter<Job>[] = [];
    let rows = 0;
    for (const waiter of this.waiting) {
      rows += this.options.rowsOf(waiter.job);
      if (rows > this.options.maxRows && group.length > 0) break;
      group.push(waiter);
    }
    this.waiting = this.waiting.slice(group.length);
    const failure = await this.options.commit(group.map((waiter) => waiter.job)).catch((error: unknown) => error);
    for (const waiter of group) waiter.settle(failure);
  }
}
