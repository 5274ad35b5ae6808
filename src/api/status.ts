import { type Static, Type } from '@sinclair/typebox';
import { ROLES } from '../model/caller.js';
import { version } from '../package.js';
import { Count, choice, MaybeText, nullable, Time } from '../server/schema-parts.js';
import { DAY_MS } from '../totals/usage-buckets.js';
import { route } from './route.js';

const THREE_MONTHS_MS = 92 * DAY_MS;

const Fates = Type.Object({ stored: Count, duplicates: Count, rejected: Count });

const Destination = Type.Object({
  name: Type.String(),
  endpoint: Type.String(),
  backlog_items: Count,
  backlog_bytes: Count,
  oldest_queued_at: nullable(Time),
  kept_items: Type.Integer({ minimum: 0, description: 'What the backend refused, kept apart from the backlog' }),
  kept_bytes: Count,
  kept_reason: MaybeText,
  delivered: Count,
  refused: Count,
  dropped: Count,
  last_error: MaybeText,
});

const Hook = Type.Object({ name: Type.String(), backlog: Count, delivered: Count, failed: Count, dropped: Count });

const forOperators = (what: string) => ({ description: `${what}. Null for all but the operator's organisation` });

const Answer = Type.Object(
  {
    version: Type.String(),
    started_at: Time,
    uptime_seconds: Count,
    capture: choice(['normal', 'verbose']),
    catalogue_date: Type.String({ description: 'The day of the price catalogue, as 2026-10-15' }),
    catalogue_stale: Type.Boolean({ description: 'Whether that is over three months ago' }),
    model_aliases: Type.Record(Type.String(), Type.String(), { description: 'The setting pricing.aliases' }),
    caller: Type.Object({ name: MaybeText, role: choice(ROLES), org: Type.String() }),
    totals_lag_ms: nullable(Count, { description: 'Null while the database does not answer' }),
    totals_stalled: nullable(Type.Boolean(), { description: 'Whether that lag is above 15 seconds' }),
    received: nullable(
      Type.Object({ spans: Fates, events: Fates, logs: Fates, metrics: Fates }),
      forOperators('Items since the start'),
    ),
    refused: nullable(Type.Record(Type.String(), Count), forOperators('Requests since the start, by error code')),
    destinations: nullable(Type.Array(Destination), forOperators('Where telemetry is exported')),
    hooks: nullable(Type.Array(Hook), forOperators('Events since the start, by hook')),
  },
  { description: 'The daemon that answered' },
);
export type DaemonStatus = Static<typeof Answer>;

export const daemonStatus = route('GET /v1/status', {
  access: 'read',
  tags: ['daemon'],
  summary: 'How this daemon fares, and who the caller is',
  answer: Answer,
  async handler({ caller }, { health, stages }) {
    const { capture, recipe } = stages();
    const { totalsLagMs, totalsStalled, whole } = await health.reportFor(caller);
    return {
      version,
      started_at: new Date(health.startedAtMs).toISOString(),
      uptime_seconds: Math.floor((Date.now() - health.startedAtMs) / 1000),
      capture,
      catalogue_date: recipe.catalogueDate,
      catalogue_stale: Date.now() - Date.parse(recipe.catalogueDate) > THREE_MONTHS_MS,
      model_aliases: recipe.settings.pricing.aliases,
      caller: { name: caller.name, role: caller.role, org: caller.org },
      totals_lag_ms: totalsLagMs,
      totals_stalled: totalsStalled,
      received: whole?.received ?? null,
      refused: whole?.refused ?? null,
      destinations: whole?.destinations ?? null,
      hooks: whole?.hooks ?? null,
    };
  },
});
