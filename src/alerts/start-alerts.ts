import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../model/errors.js';
import type { Spender } from '../model/spenders.js';
import type { Redactor } from '../redact/redactor.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { alertJson } from './alert-json.js';
import { withStoredIds } from './budgets.js';
import { evaluateAlerts } from './evaluate.js';
import { countedByMinute, MinuteCounts } from './minute-counts.js';

const FLUSH_INTERVAL_MS = 1000;

export interface Alerting {
  minutes: MinuteCounts;
  /** Spending is counted by the minute only where a budget needs it. */
  budgeted(): ReadonlySet<Spender>;
}

interface AlertOptions {
  pool: Pool;
  redactor(): Redactor;
  bus: EventBus;
  lifecycle: Lifecycle;
  log: Logger;
}

export function startAlerts({ pool, redactor, bus, lifecycle, log }: AlertOptions): Alerting {
  const minutes = new MinuteCounts();
  const inForce = () => lifecycle.inForce().alerts;

  const flushIntervalMs = Math.min(FLUSH_INTERVAL_MS, inForce().interval_ms);
  const flushing = startBackgroundJob('saving counts for alerts', flushIntervalMs, log, () => minutes.flush(pool));
  const evaluating = startBackgroundJob('evaluating alerts', 15_000, log, async () => {
    const settings = inForce();
    // Set first, so that the interval runs from start to start, and follows a reload.
    evaluating.wake(settings.interval_ms);
    const budgets = settings.budgets.map((budget) => withStoredIds(budget, redactor()));
    for (const row of await evaluateAlerts(pool, { ...settings, budgets })) {
      const alert = alertJson(row);
      const fired = alert.state === 'firing';
      const fields = { org_id: row.org, alert: alert.name, labels: alert.labels, summary: alert.summary };
      log[fired ? 'warn' : 'info'](fields, fired ? 'an alert fired' : 'an alert resolved');
      bus.emit('notice', { name: fired ? 'alert:fired' : 'alert:resolved', org: row.org, data: alert });
    }
  });

  lifecycle.onReload(async () => () => evaluating.wake());
  lifecycle.onStop(async () => {
    // The last commit's events are still on their way.
    await Promise.all([flushing.stop(), evaluating.stop(), setImmediate()]);
    await minutes.flush(pool).catch((error: unknown) => {
      log.warn({ exception: messageOf(error) }, "the last second's counts for alerts could not be saved");
    });
  });
  return { minutes, budgeted: () => countedByMinute(inForce().budgets) };
}
