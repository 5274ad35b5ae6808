import type { Alerting } from '../../alerts/start-alerts.js';
import type { Host } from '../../host.js';
import { DEMO_SERVICE } from '../../model/demo.js';
import { type AgentMetrics, createAgentMetrics } from '../agent-metrics.js';
import { tallyEvent } from './from-events.js';
import { tallySpan } from './from-spans.js';
import { tallyUsage } from './from-totals.js';
import { Tally } from './tally.js';

/**
 * Counts all that is committed, and gives the way to each organisation's metrics.
 * Demo data is left out: a made-up day that arrives in a second would raise alerts, here and in Prometheus.
 */
export function startTallies({ bus, settings }: Host, alerting: Alerting): (org: string) => AgentMetrics {
  const tallies = new Map<string, Tally>();
  function tallyOf(org: string): Tally {
    let tally = tallies.get(org);
    if (!tally) {
      tally = new Tally(org, createAgentMetrics(settings.metrics.label_values), alerting.minutes);
      tallies.set(org, tally);
    }
    return tally;
  }

  bus.on('spans', (stored) => {
    for (const span of stored) {
      const tally = tallyOf(span.org);
      if (span.serviceName === DEMO_SERVICE) {
        tally.metrics.spans.add([]);
        continue;
      }
      tallySpan(tally, span);
      tally.handovers.stored(span);
    }
  });
  bus.on('events', ({ org, events }) => {
    for (const event of events) tallyEvent(tallyOf(org), event);
  });
  bus.on('totalled', (traces) => {
    const budgeted = alerting.budgeted();
    for (const trace of traces) {
      if ((trace.after ?? trace.before)?.serviceName === DEMO_SERVICE) continue;
      const tally = tallyOf(trace.org);
      tallyUsage(tally, trace, budgeted);
      tally.handovers.totalled(trace);
    }
  });
  return (org) => tallyOf(org).metrics;
}
