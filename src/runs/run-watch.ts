import { EventEmitter, once } from 'node:events';
import { keyOfRun, type RunKey } from '../model/run-event.js';
import { type BackgroundJob, startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type Pool, transaction } from '../store/database.js';
import { findRuns } from '../store/runs/runs.js';

const POLL_MS = 250;
const TIMEOUT_MS = 5000;

type Waiter = RunKey & { afterSeq: number; news: EventEmitter };

/** Tells readers when their runs have grown, through whichever daemon. One query serves all of them. */
export class RunWatch {
  private readonly waiters = new Set<Waiter>();
  readonly job: BackgroundJob;

  constructor(pool: Pool, log: Logger) {
    this.job = startBackgroundJob('following runs', POLL_MS, log, async () => {
      const waiters = Array.from(this.waiters);
      if (waiters.length === 0) return;
      const runs = await transaction(pool, { timeoutMs: TIMEOUT_MS }, (client) => findRuns(client, waiters));
      const lastSeqs = new Map(runs.map((run) => [keyOfRun(run), run.lastSeq]));
      for (const each of waiters) if ((lastSeqs.get(keyOfRun(each)) ?? -1) > each.afterSeq) each.news.emit('grown');
    });
  }

  /** Resolves when the run's stream reaches past `afterSeq`, or the signal is aborted. */
  async grown(run: RunKey, afterSeq: number, signal: AbortSignal): Promise<void> {
    const waiter = { ...run, afterSeq, news: new EventEmitter() };
    this.waiters.add(waiter);
    await once(waiter.news, 'grown', { signal }).catch(() => {});
    this.waiters.delete(waiter);
  }
}
