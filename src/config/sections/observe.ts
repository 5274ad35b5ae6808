import { isLabelDimension } from '../../model/labels.js';
import { BUILT_IN_SPENDERS, type Spender } from '../../model/spenders.js';
import { isTimeZone } from '../../totals/calendar.js';
import {
  amount,
  type Declared,
  flag,
  listOf,
  mapOf,
  oneOf,
  optional,
  type Setting,
  section,
  text,
  whole,
} from '../declare.js';

const MIB = 1024 * 1024;
const isPattern = (value: unknown) => typeof value === 'string' && value !== '';

const events: Setting<string | string[]> = {
  ...text("A glob of event names, or a list. `!` leaves events out. Default: `*`, or a chat's own.", undefined),
  accepts: (value) => (Array.isArray(value) ? value.length > 0 && value.every(isPattern) : isPattern(value)),
  expected: 'a pattern such as "provider:*", or a list of patterns',
};

const Hook = section({
  events: optional(events),
  priority: whole('Hooks with a lower number get each event first.', 0, -1_000_000, 1_000_000),
  module: optional(text('A module that exports `onEvent(event, data, context)`.', undefined, { path: true })),
  log: optional(text('A file to which each event is appended as a line of JSON.', undefined, { path: true })),
  webhook: optional(
    text('A URL to which each event is posted.', undefined, {
      secret: true,
      pattern: /^https?:\/\/[^\s/]+\S*$/,
      expected: 'a URL that starts with http:// or https://',
    }),
  ),
  format: optional(oneOf("The webhook's body. Default: by its URL, or else `json`.", ['json', 'slack', 'discord'])),
  headers: mapOf("The webhook's headers.", text('The value.', undefined, { secret: true })),
  statsd: optional(
    text('The host:port of a StatsD server.', undefined, {
      pattern: /^(\[[0-9a-fA-F:.]+\]|[^\s:/]+):\d{1,5}$/,
      expected: 'a host and port, such as 127.0.0.1:8125',
    }),
  ),
  tags: flag('Whether the StatsD server takes DogStatsD tags.', false),
  name: optional(text("Its name in the log and in metrics. Default: the module's file, or its kind.", undefined)),
  org: optional(text('Only the events of this organisation.', undefined)),
  timeout_ms: optional(whole('Its time limit for one event. Default: 2000, or 5000 for a webhook.', undefined)),
  queue_bytes: whole('The size of the events that may wait for it. Past that, new ones are dropped.', 64 * MIB),
});

function rule<Properties extends Record<string, Declared>>(windowMinutes: number, properties: Properties) {
  return section({
    enabled: flag('Whether this alert is evaluated.', true),
    window_minutes: whole('How far back it looks.', windowMinutes, 1, 720),
    ...properties,
  });
}

const by = text('Each of these has the limit to itself: `agent`, `user`, `model`, `org` or `label.NAME`.', undefined, {
  pattern: { test: (name) => isLabelDimension(name) || BUILT_IN_SPENDERS.some((each) => each === name) },
  expected: `one of ${BUILT_IN_SPENDERS.join(', ')}, or a label such as label.customer`,
}) as Setting<Spender>;

const Budget = section({
  name: optional(text('Its `budget` label. Default: made from the rest.', undefined)),
  by,
  only: optional(text('Only this agent, user, model or value of the label.', undefined)),
  org: optional(text('Only in this organisation.', undefined)),
  limit_usd: amount('The alert fires when more than this was spent in the window or period.'),
  window_minutes: optional(whole('How far back it looks. Default: 1440.', undefined, 1, 366 * 1440)),
  period: optional(oneOf('A calendar period, in place of `window_minutes`.', ['day', 'week', 'month'])),
  tz: optional(
    text('The time zone of `period`. Default: UTC.', undefined, {
      pattern: { test: isTimeZone },
      expected: 'a time zone, such as Europe/Berlin',
    }),
  ),
});

export const observeSettings = {
  hooks: listOf('Observers of events. Each has one of `module`, `log`, `webhook` and `statsd`.', Hook),
  metrics: section({
    label_values: whole('Distinct values of one label in one metric. Further ones are counted as `(other)`.', 100),
    operator_org: text("With several organisations, the one that sees the whole daemon's health.", 'default'),
  }),
  alerts: section({
    interval_ms: whole('How often alerts are evaluated.', 3000, 50, 15_000),
    min_samples: whole('A rate or a percentile of fewer samples than this raises no alert.', 20),
    tool_error_rate: rule(5, { threshold: amount("The share of one tool's calls that may fail.", 0.05, 1) }),
    turn_latency: rule(5, { p95_ms: whole('The 95th percentile of turns that is still acceptable.', 60_000) }),
    truncation_rate: rule(60, { threshold: amount('The share of agent runs that may be cut short.', 0.1, 1) }),
    ward_increase: rule(5, {
      factor: amount('How many times its usual rate a ward may stop work.', 3),
      baseline_minutes: whole('The time before the window that gives the usual rate.', 60, 1, 720),
      min_count: whole('Fewer stops than this in the window raise no alert.', 5),
    }),
    redaction_hits: rule(10, { min_minutes: whole('Hits in this many minutes of the window are sustained.', 3) }),
    evaluation_latency: rule(5, {
      p95_ms: whole('The 95th percentile of code evaluations that is still acceptable.', 30_000),
    }),
    unpriced_model: rule(60, {}),
    budgets: listOf('Limits on spending. They raise alerts, and answer `/v1/budgets`.', Budget),
  }),
};
