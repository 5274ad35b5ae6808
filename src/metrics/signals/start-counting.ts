import type { Alerting } from '../../alerts/start-alerts.js';
import { DEMO_SERVICE } from '../../model/demo.js';
import type { EventBus } from '../../runtime/event-bus.js';
import { type AgentMetrics, createAgentMetrics } from '../agent-metrics.js';
import { AgentCounters } from './agent-counters.js';
import { countEvent } from './from-events.js';
import { countSpan } from './from-spans.js';
import { countUsage } from './from-totals.js';

/**
 * Counts all that is committed, and gives the way to each organisation's metrics.
 * Demo data is left out: a made-up day that arrives in a second would raise alerts, here and in Prometheus.
 */
export function startCounting(bus: EventBus, labelValues: number, alerting: Alerting): (org: string) => AgentMetrics {
  const byOrg = new Map<string, AgentCounters>();
  function countersOf(org: string): AgentCounters {
    let counters = byOrg.get(org);
    if (!counters) {
      counters = new AgentCounters(org, createAgentMetrics(labelValues), alerting.minutes);
      byOrg.set(org, counters);
    }
    return counters;
  }

  bus.on('spans', (stored) => {
    for (const span of stored) {
      const counters = countersOf(span.org);
      if (span.serviceName === DEMO_SERVICE) {
        counters.metrics.spans.add([]);
        continue;
      }
      countSpan(counters, span);
      counters.handovers.stored(span);
    }
  });
  bus.on('events', ({ org, events }) => {
    for (const event of events) countEvent(countersOf(org), event);
  });
  bus.on('totalled', (traces) => {
    const budgeted = alerting.budgeted();
    for (const trace of traces) {
      if ((trace.after ?? trace.before)?.serviceName === DEMO_SERVICE) continue;
      const counters = countersOf(trace.org);
      countUsage(counters, trace, budgeted);
      counters.handovers.totalled(trace);
    }
  });
  return (org) => countersOf(org).metrics;
}
