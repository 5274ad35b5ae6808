import { setImmediate } from 'node:timers/promises';
import { alertJson } from '../api/alerts.js';
import type { Host } from '../host.js';
import type { Spender } from '../metrics/signals/from-totals.js';
import { messageOf } from '../model/errors.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import { evaluateAlerts } from './evaluate.js';
import { MinuteCounts } from './minute-counts.js';

const FLUSH_INTERVAL_MS = 1000;

export interface Alerting {
  minutes: MinuteCounts;
  /** Spending is counted by the minute only where a budget needs it. */
  budgeted(): ReadonlySet<Spender>;
}

export function startAlerts(host: Host): Alerting {
  const log = host.log('alerts');
  const minutes = new MinuteCounts();
  let settings = host.settings.alerts;

  const flushIntervalMs = Math.min(FLUSH_INTERVAL_MS, settings.interval_ms);
  const flushing = startBackgroundJob('saving counts for alerts', flushIntervalMs, log, async () => {
    await minutes.flush(host.jobs);
    return false;
  });
  const evaluating = startBackgroundJob('evaluating alerts', 15_000, log, async () => {
    // Set first, so that the interval runs from start to start, and follows a reload.
    evaluating.wake(settings.interval_ms);
    const { userId } = host.intake.stages.redactor;
    const budgets = settings.budgets.map((each) =>
      each.by === 'user' && each.only ? { ...each, only: userId(each.only) } : each,
    );
    for (const row of await evaluateAlerts(host.jobs, { ...settings, budgets })) {
      const alert = alertJson(row);
      const fired = alert.state === 'firing';
      const fields = { org_id: row.org, alert: alert.name, labels: alert.labels, summary: alert.summary };
      log[fired ? 'warn' : 'info'](fields, fired ? 'an alert fired' : 'an alert resolved');
      host.bus.emit('notice', {
        name: fired ? 'alert:fired' : 'alert:resolved',
        org: row.org,
        data: alert,
      });
    }
    return false;
  });

  host.onReload(async (next) => () => {
    settings = next.alerts;
    evaluating.wake();
  });
  host.onStop(async () => {
    // The last commit's bus are still on their way.
    await Promise.all([flushing.stop(), evaluating.stop(), setImmediate()]);
    await minutes.flush(host.jobs).catch((error: unknown) => {
      log.warn({ exception: messageOf(error) }, "the last second's counts for alerts could not be saved");
    });
  });
  return { minutes, budgeted: () => new Set(settings.budgets.map((budget) => budget.by)) };
}
