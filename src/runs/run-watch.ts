import { keyOfRun, type RunKey } from '../model/run-event.js';
import { type BackgroundJob, startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type Pool, transaction } from '../store/database.js';
import { findRuns } from '../store/runs/runs.js';

const POLL_MS = 250;
const TIMEOUT_MS = 5000;

interface Waiter extends RunKey {
  afterSeq: number;
  release(): void;
}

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
      for (const waiter of waiters) if ((lastSeqs.get(keyOfRun(waiter)) ?? -1) > waiter.afterSeq) waiter.release();
    });
  }

  /** Resolves when the run's stream reaches past `afterSeq`, or the signal is aborted. */
  grown(run: RunKey, afterSeq: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const release = () => {
        this.waiters.delete(waiter);
        signal.removeEventListener('abort', release);
        resolve();
      };
      const waiter = { ...run, afterSeq, release };
      this.waiters.add(waiter);
      signal.addEventListener('abort', release);
      if (signal.aborted) release();
    });
  }
}
