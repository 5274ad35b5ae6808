import { startAlerts } from '../alerts/start-alerts.js';
import { addAlertRoute } from '../api/alerts.js';
import { addMetricsRoute } from '../api/metrics.js';
import { addStatusRoute } from '../api/status.js';
import type { DestinationStatus } from '../export/start-export.js';
import type { Host } from '../host.js';
import { Health } from './health.js';
import { startTallies } from './signals/start-tallies.js';

export async function startObservers(host: Host, destinations: () => Promise<DestinationStatus[]>): Promise<void> {
  // Hooks start first so that they stop last, and hear of the last alert.
  const wanted = host.settings.hooks.length > 0;
  const hooks = wanted ? await (await import('../hooks/start-hooks.js')).startHooks(host) : () => [];
  const health = new Health(host, { destinations, hooks });
  addMetricsRoute(host, health, startTallies(host, startAlerts(host)));
  addStatusRoute(host, health);
  addAlertRoute(host);
}
