import { Counter, Gauge, type Metric } from 'prom-client';
import { version } from '../package.js';
import type { HealthReport } from './health.js';

type Sample = [labels: Record<string, string>, value: number];

function metric(name: string, help: string, samples: Sample[]): Metric {
  const labelNames = Object.keys(samples[0]?.[0] ?? {});
  const made = new (name.endsWith('_total') ? Counter : Gauge)({
    name: `spanledger_${name}`,
    help,
    labelNames,
    registers: [],
  });
  // One without labels starts at 0, and unknown is not zero.
  made.remove({});
  for (const [labels, value] of samples) made.inc(labels, value);
  return made;
}

const plain = (value: number | boolean | null): Sample[] => (value === null ? [] : [[{}, Number(value)]]);

const byOutcome = <Outcome extends string>(
  label: string,
  rows: ({ name: string } & Record<NoInfer<Outcome>, number>)[],
  outcomes: Outcome[],
) => rows.flatMap((row) => outcomes.map((outcome): Sample => [{ [label]: row.name, outcome }, row[outcome]]));

function wholeDaemon({ received, refused, commits, destinations, hooks }: NonNullable<HealthReport['whole']>) {
  const bySignal = (fate: 'stored' | 'duplicates' | 'rejected') =>
    Object.entries(received).map(([signal, counts]): Sample => [{ signal }, counts[fate]]);
  const refusals = Object.entries(refused).map(([code, count]): Sample => [{ code }, count]);
  const exports = destinations ?? [];
  const queued = (field: 'backlog_items' | 'backlog_bytes' | 'kept_items') =>
    exports.map((each): Sample => [{ destination: each.name }, each[field]]);
  const secondsSince = (at: string | null) => (at === null ? 0 : (Date.now() - Date.parse(at)) / 1000);
  const ages = exports.map((each): Sample => [{ destination: each.name }, secondsSince(each.oldest_queued_at)]);
  const exported = byOutcome('destination', exports, ['delivered', 'refused', 'dropped']);
  const hookBacklogs = hooks.map(({ name, backlog }): Sample => [{ hook: name }, backlog]);
  const hooked = byOutcome('hook', hooks, ['delivered', 'failed', 'dropped']);
  return [
    metric('accepted_total', 'Items that were committed for the first time.', bySignal('stored')),
    metric('duplicates_total', 'Items that had been committed before.', bySignal('duplicates')),
    metric('rejected_total', 'Items that were turned down from a request that was taken.', bySignal('rejected')),
    metric('refused_requests_total', 'Requests that were turned down whole.', refusals),
    commits,
    metric('export_backlog_items', 'Items that wait for a destination.', queued('backlog_items')),
    metric('export_backlog_bytes', 'The size of what waits for a destination.', queued('backlog_bytes')),
    metric('export_backlog_age_seconds', 'How long the oldest item has waited for a destination.', ages),
    metric(
      'export_kept_items',
      'Items that a destination refused, and that are kept to be sent again.',
      queued('kept_items'),
    ),
    metric('export_items_total', 'What became of the items for a destination.', exported),
    metric('hook_backlog_events', 'Events that wait for a hook.', hookBacklogs),
    metric('hook_events_total', 'What became of the events for a hook.', hooked),
  ];
}

export function readHealthMetrics({ totalsLagMs, totalsStalled, whole }: HealthReport): Metric[] {
  const lag = plain(totalsLagMs && totalsLagMs / 1000);
  return [
    metric('build_info', 'The version of the daemon.', [[{ version }, 1]]),
    metric('database_up', 'Whether the database answered this scrape.', plain(totalsLagMs !== null)),
    metric('totals_lag_seconds', 'How long the trace or run that has waited longest for new totals is overdue.', lag),
    metric('totals_stalled', 'Whether totals are more than 15 seconds overdue.', plain(totalsStalled)),
    ...(whole ? wholeDaemon(whole) : []),
  ];
}
