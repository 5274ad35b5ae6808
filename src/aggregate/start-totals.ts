import { type BackgroundJob, startBackgroundJob, WHEN_WOKEN_MS } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import type { DueTrace } from '../store/traces/due-traces.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { settleDueTraces } from './aggregator.js';
import type { RecentSpans } from './recent-spans.js';
import { isRipe, recountTrace } from './recount.js';

/** A round's fixed cost is that of dozens of traces, so rounds keep apart: further while spans keep coming. */
const BUSY_DELAY_MS = 250;
const LEAST_GAP_MS = 50;

export interface TotalsOptions {
  pools: Record<'totals' | 'jobs', Pool>;
  rules: TotalsRules;
  recent: RecentSpans;
  bus: EventBus;
  log: Logger;
}

export interface TotalsJob extends Pick<BackgroundJob, 'stop'> {
  /** `isDue` says whether the commit left traces to total now, and `isBusy` whether more spans are on their way. */
  afterCommit(isDue: boolean, isBusy: boolean): void;
}

export function startTotals({ pools, rules, recent, bus, log }: TotalsOptions): TotalsJob {
  let hasDue = false;
  let startedAtMs = 0;
  let large: DueTrace[] = [];

  const recounting = startBackgroundJob('recounting large traces', WHEN_WOKEN_MS, log, async () => {
    const trace = large.shift();
    if (trace) bus.emit('totalled', await recountTrace(pools.jobs, trace, rules));
    return large.length > 0;
  });
  const job = startBackgroundJob('totalling traces', WHEN_WOKEN_MS, log, async () => {
    hasDue = false;
    startedAtMs = performance.now();
    const settled = await settleDueTraces(pools.totals, rules, recent);
    if (settled.totalled.length > 0) bus.emit('totalled', settled.totalled);
    large = settled.large.filter((trace) => isRipe(trace, Date.now()));
    if (large.length > 0) recounting.wake();
    else if (settled.large.length > 0) job.wake(BUSY_DELAY_MS);
    return settled.more;
  });
  bus.on('due', ({ traces }) => traces && job.wake(hasDue ? BUSY_DELAY_MS : 0));
  return {
    afterCommit(isDue, isBusy) {
      hasDue ||= isDue;
      if (hasDue) job.wake(isBusy ? BUSY_DELAY_MS : Math.max(0, startedAtMs + LEAST_GAP_MS - performance.now()));
    },
    stop: () => job.stop().then(() => recounting.stop()),
  };
}
