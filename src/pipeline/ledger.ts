import { codeOf, messageOf } from '../model/errors.js';
import type { Rejections } from '../model/rejections.js';
import { GroupCommit } from '../runtime/group-commit.js';
import type { Logger } from '../runtime/logger.js';
import { isOutOfDisk, isRowFault, refuseWrite } from '../store/sql-state.js';
import type { Revision, SpanWriter, Written } from './span-writer.js';
import type { Entry } from './traces-in-hand.js';

/** Two, so that one batch is totalled and sent while Postgres works on the other. */
const WRITERS = 2;
const MAX_SPANS_PER_COMMIT = 5000;
/** A huge request gets this much longer, or it would time out on every retry. */
const EXTRA_MS_PER_SPAN = 0.2;
const FAILURE_MEMORY_MS = 3000;

/** What became of one request's spans. */
export interface Receipt {
  stored: number;
  duplicates: number;
  rejections: Rejections;
}

interface Job extends Entry {
  receipt: Receipt;
}

export interface LedgerOptions {
  writer: SpanWriter;
  commitTimeoutMs: number;
  log: Logger;
  afterCommit(written: Written, durationMs: number): void;
}

const rowsOf = ({ spans, declarations }: Entry): number => spans.length + (declarations?.length ?? 0);

function halves(jobs: Job[]): Job[][] {
  const single = jobs.flatMap(({ org, receipt, spans, declarations = [] }): Job[] => [
    ...spans.map((span) => ({ org, receipt, spans: [span] })),
    ...declarations.map((declaration) => ({ org, receipt, spans: [], declarations: [declaration] })),
  ]);
  const middle = Math.ceil(single.length / 2);
  return [single.slice(0, middle), single.slice(middle)];
}

function fillInReceipts(jobs: Job[], written: Written): void {
  const given = jobs.reduce((sum, job) => sum + job.spans.length, 0);
  const stored = written.stored.length < given ? new Set(written.stored) : undefined;
  for (const { spans, receipt } of jobs) {
    const count = stored ? spans.filter((span) => stored.has(span)).length : spans.length;
    receipt.stored += count;
    receipt.duplicates += spans.length - count;
  }
}

/** Takes spans that are ready to store, and answers when they are committed. */
export class Ledger {
  private readonly commits: GroupCommit<Job>;
  private failure: { atMs: number; outOfDisk: boolean } | undefined;

  constructor(private readonly options: LedgerOptions) {
    this.commits = new GroupCommit<Job>({
      writers: WRITERS,
      maxRows: MAX_SPANS_PER_COMMIT,
      rowsOf,
      deadlineMs: (spans) => options.commitTimeoutMs + Math.floor(spans * EXTRA_MS_PER_SPAN),
      commit: (jobs) => this.commit(jobs),
    });
  }

  async record(entry: Entry, rejections: Rejections, othersFollow: boolean): Promise<Receipt> {
    const receipt = { stored: 0, duplicates: 0, rejections };
    if (rowsOf(entry) > 0) await this.commits.submit({ ...entry, receipt }, othersFollow);
    return receipt;
  }

  async revise(revision: Revision): Promise<void> {
    const startMs = performance.now();
    this.options.afterCommit(await this.options.writer.revise(revision), performance.now() - startMs);
  }

  /** Only for a while, because a load balancer that has been told so sends nothing that could prove otherwise. */
  get failedLately(): boolean {
    return this.failure !== undefined && performance.now() - this.failure.atMs < FAILURE_MEMORY_MS;
  }

  /** Whether the latest commit failed for want of disk, however long ago. */
  get ranOutOfDisk(): boolean {
    return this.failure?.outOfDisk === true;
  }

  /** Whether a commit is still under way whose senders have been told to try again. */
  get isStalled(): boolean {
    return this.commits.isOverdue;
  }

  /** Asked during a commit, whether there is another after or beside it. */
  get hasMoreToCommit(): boolean {
    return this.commits.backlog > 1;
  }

  drain(): Promise<void> {
    return this.commits.drain();
  }

  private async commit(jobs: Job[]): Promise<void> {
    const { log } = this.options;
    try {
      await this.writeApartFromBadRows(jobs);
      if (this.failure) log.info('the database takes writes again');
      this.failure = undefined;
    } catch (error) {
      if (!this.failure) {
        const fields = { error_class: 'internal.unavailable', error_code: codeOf(error), exception: messageOf(error) };
        log.error(fields, 'the database takes no writes, so senders are told to try again');
      }
      this.failure = { atMs: performance.now(), outOfDisk: isOutOfDisk(error) };
      refuseWrite(error);
    }
  }

  private async writeApartFromBadRows(jobs: Job[]): Promise<void> {
    const startMs = performance.now();
    let written: Written;
    try {
      written = await this.options.writer.write(jobs);
    } catch (error) {
      if (!isRowFault(error)) throw error;
      const [only] = jobs;
      if (jobs.length === 1 && only && rowsOf(only) === 1) {
        only.receipt.rejections.add(`Postgres refused the row (${messageOf(error)})`);
      } else {
        for (const half of halves(jobs)) await this.writeApartFromBadRows(half);
      }
      return;
    }
    fillInReceipts(jobs, written);
    this.options.afterCommit(written, performance.now() - startMs);
  }
}
