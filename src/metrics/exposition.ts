import { collectDefaultMetrics, type Metric, Registry } from 'prom-client';
import type { Exposed } from './family.js';

/** Once for the process, because their monitors cannot be stopped. */
const processMetrics = new Registry();
collectDefaultMetrics({ register: processMetrics });
// Gauges that are named like counters, which Prometheus's own lint refuses.
for (const kind of ['handles', 'requests', 'resources'])
  processMetrics.removeSingleMetric(`nodejs_active_${kind}_total`);

/** Prometheus's text format. */
export function expose(metrics: Exposed[], withProcess: boolean): Promise<string> {
  const registry = withProcess ? Registry.merge([processMetrics]) : new Registry();
  // A registry asks no more of a metric than its name and `get`.
  for (const metric of metrics) registry.registerMetric({ name: metric.name, get: () => metric } as unknown as Metric);
  return registry.metrics();
}
