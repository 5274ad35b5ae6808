import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { GROUPINGS } from '../model/dimensions.js';
import { formatTime, HOUR_MS } from '../model/time.js';
import { timeRange } from '../server/query-check.js';
import { choice, timeFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import type { Reader } from '../store/reader.js';
import { readSnapshots } from '../store/usage/snapshots.js';
import type { UsageFilter } from '../store/usage/usage-filter.js';
import { sumUsage, usageBy } from '../store/usage/usage-queries.js';
import { unpricedModels } from '../store/usage/usage-unpriced.js';
import { widen } from '../totals/usage-buckets.js';
import * as json from './usage-json.js';
import { comparedPeriods, PERIODS, periodOf, TimeZone } from './usage-periods.js';
import { addUsageRoute, allOrRefusal, optionalRange, range, snapshotFilters, usageFilters } from './usage-route.js';
import { addUsageTimeseries } from './usage-timeseries.js';

async function readTotals(client: Client, filter: UsageFilter): Promise<json.UsageTotals> {
  const { total_cost, request_count, error_count, llm_call_count, tool_call_count, ...rest } = await sumUsage(
    client,
    filter,
  );
  return {
    from: new Date(filter.fromMs).toISOString(),
    to: new Date(filter.toMs).toISOString(),
    cost: total_cost,
    requests: request_count,
    errors: error_count,
    llm_calls: llm_call_count,
    tool_calls: tool_call_count,
    ...rest,
  };
}

export function addUsageRoutes(app: FastifyInstance, read: Reader): void {
  addUsageTimeseries(app, read);
  addUsageRoute(app, read, {
    name: 'breakdown',
    summary: `Usage by one of ${GROUPINGS.join(', ')}`,
    query: Type.Object({
      ...range,
      group_by: choice(GROUPINGS, { default: 'provider' }),
      limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1_000_000, description: 'Only the dearest rows' })),
      offset: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, default: 0, description: 'Rows to skip' }),
      ...usageFilters,
    }),
    answer: json.UsageBreakdown,
    async read(client, org, query) {
      const { rows, otherCount } = await usageBy(client, { ...query, org, ...periodOf(query) }, query.group_by, query);
      return { rows, other_count: otherCount || undefined };
    },
    csvColumns: Object.keys(json.UsageRow.properties),
    csvRows: ({ rows }) => rows,
  });

  addUsageRoute(app, read, {
    name: 'summary',
    summary: 'Usage in a period, and in the one before',
    query: Type.Object({
      period: Type.Optional(choice(PERIODS, { description: '24h, unless from is given' })),
      ...optionalRange,
      tz: TimeZone,
      ...usageFilters,
    }),
    answer: json.UsageSummary,
    async read(client, org, query) {
      const { current, previous } = comparedPeriods(query, Date.now());
      return {
        current: await readTotals(client, { ...query, org, ...current }),
        previous: await readTotals(client, { ...query, org, ...previous }),
      };
    },
    csvColumns: ['period', ...Object.keys(json.UsageTotals.properties)],
    csvRows: (answer) => Object.entries(answer).map(([period, totals]) => ({ period, ...totals })),
  });

  addUsageRoute(app, read, {
    name: 'unpriced',
    summary: 'The models that need a price',
    query: Type.Object({ ...optionalRange, ...usageFilters }),
    answer: json.UnpricedModels,
    async read(client, org, query) {
      const rows = await unpricedModels(client, { ...query, org, ...periodOf(query) });
      return {
        models: rows.map((row) => ({
          ...row,
          first_seen: formatTime(row.first_seen),
          last_seen: formatTime(row.last_seen),
        })),
      };
    },
    csvColumns: Object.keys(json.UnpricedModel.properties),
    csvRows: ({ models }) => models,
  });

  addUsageRoute(app, read, {
    name: 'snapshots',
    summary: 'The hourly rows of closed hours',
    query: Type.Object({
      from: timeFilter('Inclusive, rounded down to an hour'),
      to: timeFilter('Exclusive, rounded up to an hour'),
      ...snapshotFilters,
    }),
    answer: json.UsageSnapshots,
    async read(client, org, query) {
      const filter = { ...query, org, ...widen(timeRange(query), HOUR_MS) };
      const rows = await allOrRefusal((limit) => readSnapshots(client, filter, limit));
      return { rows: rows.map((row) => ({ ...row, bucket_hour: formatTime(row.bucket_hour) })) };
    },
    csvColumns: Object.keys(json.UsageSnapshot.properties),
    csvRows: ({ rows }) => rows,
  });
}
