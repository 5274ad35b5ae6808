import { startBackgroundJob } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { settleDueTraces } from './aggregator.js';
import type { RecentSpans } from './recent-spans.js';

/** For traces that another daemon marked, or whose wait has ended. */
const POLL_MS = 500;
/** A round's fixed cost is that of dozens of traces, so rounds keep apart: further while spans keep coming. */
const BUSY_DELAY_MS = 250;
const LEAST_GAP_MS = 50;

export interface TotalsOptions {
  pool: Pool;
  rules: TotalsRules;
  recent: RecentSpans;
  bus: EventBus;
  log: Logger;
}

export interface TotalsJob {
  /** `marked` says whether the commit left traces to total, and `isBusy` whether more spans are on their way. */
  afterCommit(marked: boolean, isBusy: boolean): void;
  stop(): Promise<void>;
}

export function startTotals({ pool, rules, recent, bus, log }: TotalsOptions): TotalsJob {
  let hasMarks = false;
  let startedAtMs = 0;
  const job = startBackgroundJob('totalling traces', POLL_MS, log, async () => {
    hasMarks = false;
    startedAtMs = performance.now();
    const { totalled, more } = await settleDueTraces(pool, rules, recent);
    if (totalled.length > 0) bus.emit('totalled', totalled);
    return more;
  });
  return {
    afterCommit(marked, isBusy) {
      hasMarks ||= marked;
      if (hasMarks) job.wake(isBusy ? BUSY_DELAY_MS : Math.max(0, startedAtMs + LEAST_GAP_MS - performance.now()));
    },
    stop: () => job.stop(),
  };
}
