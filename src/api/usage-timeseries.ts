import { Type } from '@sinclair/typebox';
import { formatTime, HOUR_MS, nsToMs } from '../model/time.js';
import { choice } from '../server/schema-parts.js';
import { type AgentCounts, countsAt } from '../store/usage/agent-count-reads.js';
import { startsWithUsage, usageOverTime } from '../store/usage/usage-queries.js';
import { CALENDAR_UNITS } from '../totals/calendar.js';
import { DAY_MS } from '../totals/usage-buckets.js';
import { UsagePoint, UsageTimeseries } from './usage-json.js';
import { closedPeriod } from './usage-periods.js';
import { allOrRefusal, usageParameters, usageRoute } from './usage-route.js';

const UNREPORTED: AgentCounts = { memory_docs: null, memory_chunks: null, kg_entities: null, kg_relations: null };

export const usageTimeseries = usageRoute({
  name: 'timeseries',
  summary: 'Usage by hour, day, week or month',
  query: Type.Object({ group_by: choice(['hour', ...CALENDAR_UNITS], { default: 'hour' }), ...usageParameters }),
  answer: UsageTimeseries,
  period: closedPeriod,
  async read(client, asked, calendar) {
    const { group_by: unit, tz } = asked;
    const everyMs = unit === 'hour' ? HOUR_MS : DAY_MS;
    const isEven = unit === 'hour' || (unit === 'day' && tz === 'UTC');
    const steps = isEven ? { everyMs } : { startsMs: await startsWithUsage(client, asked, calendar, unit) };
    const rows = await allOrRefusal((limit) => usageOverTime(client, asked, steps, limit));

    const endOf = (ms: number) => (isEven ? ms + everyMs : calendar.periodAround(unit, ms).toMs);
    const endsMs = rows.map(({ key }) => Math.min(endOf(nsToMs(key)), asked.toMs));
    const counts = await countsAt(client, asked.org, asked.agent_id, endsMs);
    const points = rows.map(({ key, ...figures }, index) => ({
      bucket_time: formatTime(key),
      ...figures,
      ...(counts[index] ?? UNREPORTED),
    }));
    return { points };
  },
  csv: ({ points }) => [Object.keys(UsagePoint.properties), points],
});
