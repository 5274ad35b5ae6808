import { collectDefaultMetrics, type Metric, Registry } from 'prom-client';

/** Once for the process, because their monitors cannot be stopped. */
const processMetrics = new Registry();
collectDefaultMetrics({ register: processMetrics });
// Gauges that are named like counters, which Prometheus's own lint refuses.
for (const kind of ['handles', 'requests', 'resources'])
  processMetrics.removeSingleMetric(`nodejs_active_${kind}_total`);

/** Prometheus's text format. */
export function expose(metrics: Metric[], withProcess: boolean): Promise<string> {
  const registry = withProcess ? Registry.merge([processMetrics]) : new Registry();
  for (const metric of metrics) registry.registerMetric(metric);
  return registry.metrics();
}
