import { version } from '../package.js';
import type { Exposed, Sample } from './family.js';
import type { HealthReport } from './health.js';

function metric(name: string, help: string, values: Sample[]): Exposed {
  return { name: `spanledger_${name}`, help, type: name.endsWith('_total') ? 'counter' : 'gauge', values };
}

const plain = (value: number | null): Sample[] => (value === null ? [] : [{ labels: {}, value }]);

function wholeDaemon({ received, refused, commits, destinations, hooks }: NonNullable<HealthReport['whole']>) {
  const bySignal = (fate: 'stored' | 'duplicates' | 'rejected') =>
    Object.entries(received).map(([signal, counts]) => ({ labels: { signal }, value: counts[fate] }));
  const exports = destinations ?? [];
  const byDestination = (read: (destination: (typeof exports)[number]) => number) =>
    exports.map((destination) => ({ labels: { destination: destination.name }, value: read(destination) }));
  return [
    metric('accepted_total', 'Items that were committed for the first time.', bySignal('stored')),
    metric('duplicates_total', 'Items that had been committed before.', bySignal('duplicates')),
    metric('rejected_total', 'Items that were turned down from a request that was taken.', bySignal('rejected')),
    metric(
      'refused_requests_total',
      'Requests that were turned down whole.',
      Object.entries(refused).map(([code, value]) => ({ labels: { code }, value })),
    ),
    commits.read(),
    metric(
      'export_backlog_items',
      'Items that wait for a destination.',
      byDestination((each) => each.backlog_items),
    ),
    metric(
      'export_backlog_bytes',
      'The size of what waits for a destination.',
      byDestination((each) => each.backlog_bytes),
    ),
    metric(
      'export_backlog_age_seconds',
      'How long the oldest item has waited for a destination.',
      byDestination(({ oldest_queued_at: at }) => (at === null ? 0 : (Date.now() - Date.parse(at)) / 1000)),
    ),
    metric(
      'export_kept_items',
      'Items that a destination refused, and that are kept to be sent again.',
      byDestination((each) => each.kept_items),
    ),
    metric(
      'export_items_total',
      'What became of the items for a destination.',
      exports.flatMap((each) =>
        (['delivered', 'refused', 'dropped'] as const).map((outcome) => ({
          labels: { destination: each.name, outcome },
          value: each[outcome],
        })),
      ),
    ),
    metric(
      'hook_backlog_events',
      'Events that wait for a hook.',
      hooks.map(({ name, backlog }) => ({ labels: { hook: name }, value: backlog })),
    ),
    metric(
      'hook_events_total',
      'What became of the events for a hook.',
      hooks.flatMap((hook) =>
        (['delivered', 'failed', 'dropped'] as const).map((outcome) => ({
          labels: { hook: hook.name, outcome },
          value: hook[outcome],
        })),
      ),
    ),
  ];
}

export function readHealthMetrics({ totalsLagMs, totalsStalled, whole }: HealthReport): Exposed[] {
  return [
    metric('build_info', 'The version of the daemon.', [{ labels: { version }, value: 1 }]),
    metric('database_up', 'Whether the database answered this scrape.', plain(totalsLagMs === null ? 0 : 1)),
    metric(
      'totals_lag_seconds',
      'How long the trace or run that has waited longest for new totals is overdue.',
      plain(totalsLagMs === null ? null : totalsLagMs / 1000),
    ),
    metric(
      'totals_stalled',
      'Whether totals are more than 15 seconds overdue.',
      plain(totalsStalled === null ? null : Number(totalsStalled)),
    ),
    ...(whole ? wholeDaemon(whole) : []),
  ];
}
