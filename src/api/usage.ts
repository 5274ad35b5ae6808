import { Type } from '@sinclair/typebox';
import { GROUPINGS } from '../model/dimensions.js';
import { formatTime, HOUR_MS, msToNs } from '../model/time.js';
import { badFilter } from '../server/query-check.js';
import { textFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import { readSnapshots } from '../store/usage/snapshots.js';
import { usageBy } from '../store/usage/usage-breakdown.js';
import type { UsageFilter } from '../store/usage/usage-filter.js';
import { sumUsage } from '../store/usage/usage-queries.js';
import { unpricedModels } from '../store/usage/usage-unpriced.js';
import type { Calendar } from '../totals/calendar.js';
import { widen } from '../totals/usage-buckets.js';
import { usageBreakdown } from './usage-breakdown.js';
import { usageChange } from './usage-change.js';
import { focusExport } from './usage-focus.js';
import * as json from './usage-json.js';
import { refuseValuesPastLimit } from './usage-labels.js';
import { usageLatency } from './usage-latency.js';
import { anyPeriod, comparedPeriods, currentPeriod } from './usage-periods.js';
import { allOrRefusal, snapshotParameters, usageParameters, usageRoute } from './usage-route.js';
import { usageTimeseries } from './usage-timeseries.js';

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

async function readBreakdowns(
  client: Client,
  asked: UsageFilter & { breakdowns?: string; limit: number },
  calendar: Calendar,
) {
  if (!asked.breakdowns) return undefined;
  const breakdowns: Record<string, json.UsageRow[]> = {};
  for (const name of new Set(asked.breakdowns.split(','))) {
    const grouping = GROUPINGS.find((each) => each === name);
    if (!grouping) throw badFilter(`breakdowns takes any of ${GROUPINGS.join(', ')}.`);
    breakdowns[name] = (await usageBy(client, asked, [grouping], calendar, { limit: asked.limit, offset: 0 })).rows;
  }
  return breakdowns;
}

const summary = usageRoute({
  name: 'summary',
  summary: 'Usage in a period, by default the last 24 hours, and in the one before',
  query: Type.Object({
    ...usageParameters,
    breakdowns: textFilter('Dimensions with commas, each of which gets its dearest rows'),
    limit: Type.Integer({ minimum: 1, maximum: 10_000, default: 10, description: 'Rows of each breakdown' }),
  }),
  answer: json.UsageSummary,
  period: currentPeriod,
  async read(client, asked, calendar) {
    const { current, previous } = comparedPeriods(asked, Date.now());
    await refuseValuesPastLimit(client, { ...asked, ...previous });
    return {
      current: await readTotals(client, { ...asked, ...current }),
      previous: await readTotals(client, { ...asked, ...previous }),
      breakdowns: await readBreakdowns(client, { ...asked, ...current }, calendar),
    };
  },
  csv: ({ current, previous }) => [
    ['period', ...Object.keys(json.UsageTotals.properties)],
    Object.entries({ current, previous }).map(([period, totals]) => ({ period, ...totals })),
  ],
});

const unpriced = usageRoute({
  name: 'unpriced',
  summary: 'The models that need a price',
  query: Type.Object(usageParameters),
  answer: json.UnpricedModels,
  period: anyPeriod,
  async read(client, asked) {
    const rows = await unpricedModels(client, asked);
    return {
      models: rows.map((row) => ({
        ...row,
        first_seen: formatTime(row.first_seen),
        last_seen: formatTime(row.last_seen),
      })),
    };
  },
  csv: ({ models }) => [Object.keys(json.UnpricedModel.properties), models],
});

const snapshots = usageRoute({
  name: 'snapshots',
  summary: 'The hourly rows of closed hours. The period widens to whole hours',
  query: Type.Object(snapshotParameters),
  answer: json.UsageSnapshots,
  period(query) {
    const { fromMs, toMs } = anyPeriod(query);
    return widen({ fromNs: msToNs(fromMs), toNs: msToNs(toMs) }, HOUR_MS);
  },
  async read(client, asked) {
    const rows = await allOrRefusal((limit) => readSnapshots(client, asked, limit));
    return { rows: rows.map((row) => ({ ...row, bucket_hour: formatTime(row.bucket_hour) })) };
  },
  csv: ({ rows }) => [Object.keys(json.UsageSnapshot.properties), rows],
});

const REPORTS = [usageTimeseries, usageBreakdown, usageChange, usageLatency, focusExport];
export const USAGE_ROUTES = [...REPORTS, summary, unpriced, snapshots];
