import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { formatTime, HOUR_MS, nsToMs } from '../model/time.js';
import { choice } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import type { Reader } from '../store/reader.js';
import { type AgentCounts, countsAt } from '../store/usage/agent-count-reads.js';
import type { UsageFilter } from '../store/usage/usage-filter.js';
import { daysWithUsage, type Steps, usageOverTime } from '../store/usage/usage-queries.js';
import { DAY_MS } from '../totals/usage-buckets.js';
import { UsagePoint, UsageTimeseries } from './usage-json.js';
import { dayStartsOf, periodOf, TimeZone } from './usage-periods.js';
import { addUsageRoute, allOrRefusal, range, usageFilters } from './usage-route.js';

const UNREPORTED: AgentCounts = { memory_docs: null, memory_chunks: null, kg_entities: null, kg_relations: null };

/** Only the days near some usage are worked out, because a range may span centuries. */
async function localDays(client: Client, filter: UsageFilter, dayStart: (ms: number) => number): Promise<Steps> {
  const utcDays = (await daysWithUsage(client, filter)).map(nsToMs);
  const starts = new Set(utcDays.flatMap((ms) => [ms, ms + DAY_MS / 2, ms + DAY_MS - 1].map(dayStart)));
  return { startsMs: Array.from(starts).sort((a, b) => a - b) };
}

export function addUsageTimeseries(app: FastifyInstance, read: Reader): void {
  addUsageRoute(app, read, {
    name: 'timeseries',
    summary: 'Usage by hour or by day',
    query: Type.Object({
      ...range,
      group_by: choice(['hour', 'day'], { default: 'hour' }),
      tz: TimeZone,
      ...usageFilters,
    }),
    answer: UsageTimeseries,
    async read(client, org, query) {
      const filter = { ...query, org, ...periodOf(query) };
      const dayStart = dayStartsOf(query.tz);
      const hourly = query.group_by === 'hour';
      const even = hourly || query.tz === 'UTC';
      const steps = even ? { everyMs: hourly ? HOUR_MS : DAY_MS } : await localDays(client, filter, dayStart);
      const rows = await allOrRefusal((limit) => usageOverTime(client, filter, steps, limit));

      const endOf = (ms: number) => ('everyMs' in steps ? ms + steps.everyMs : dayStart(ms + 1.5 * DAY_MS));
      const endsMs = rows.map(({ key }) => Math.min(endOf(nsToMs(key)), filter.toMs));
      const counts = await countsAt(client, org, query.agent_id, endsMs);
      const points = rows.map(({ key, ...figures }, index) => ({
        bucket_time: formatTime(key),
        ...figures,
        ...(counts[index] ?? UNREPORTED),
      }));
      return { points };
    },
    csvColumns: Object.keys(UsagePoint.properties),
    csvRows: ({ points }) => points,
  });
}
