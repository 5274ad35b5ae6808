import { type Static, Type } from '@sinclair/typebox';
import { latencyDifferences } from '../aggregate/latency-changes.js';
import { STANDARD_TIER } from '../model/billing.js';
import { DIMENSIONS } from '../model/dimensions.js';
import { spreadOf, TIMED, type Timed, timesModels } from '../model/latency.js';
import { spellingsOf } from '../model/providers.js';
import { badFilter } from '../server/query-check.js';
import { Count, choice, nullable, textFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import type { LatencyEntry } from '../store/latency/latency-journal.js';
import { type LatencyFilter, readLatency } from '../store/latency/latency-queries.js';
import { tracesOfUser } from '../store/latency/trace-timings.js';
import { labelFilters, type UsageFilter } from '../store/usage/usage-filter.js';
import { currentPeriod } from './usage-periods.js';
import { usageParameters, usageRoute } from './usage-route.js';

const MAX_ROWS = 10_000;

const Ms = nullable(Type.Number());

const OfAll = Type.Object({
  key: nullable(Type.String(), { description: 'Null for unknown' }),
  count: Type.Integer({ description: 'Calls or runs that have ended' }),
  error_count: Count,
  p50_ms: Ms,
  p95_ms: Ms,
  p99_ms: Ms,
});

const OfModels = Type.Object({
  ttft_count: Type.Integer({ description: 'Calls whose emitter gave the time to their first token' }),
  ttft_p50_ms: Ms,
  ttft_p95_ms: Ms,
});

const Row = Type.Object({ ...OfAll.properties, ...Type.Partial(OfModels).properties });
export type LatencyRow = Static<typeof Row>;

const Answer = Type.Object(
  { rows: Type.Array(Row), has_more: Type.Boolean() },
  { description: 'The most frequent first. Percentiles are by nearest rank, and within 3% of exact' },
);
export type UsageLatency = Static<typeof Answer>;

function rowOf(key: string | null, counts: number[], timed: Timed): LatencyRow {
  const { count, percentileMs: ms } = spreadOf(counts, 'succeeded', 'failed');
  const row = {
    key,
    count,
    error_count: spreadOf(counts, 'failed').count,
    p50_ms: ms(50),
    p95_ms: ms(95),
    p99_ms: ms(99),
  };
  if (timed !== 'model') return row;
  const first = spreadOf(counts, 'firstToken');
  return { ...row, ttft_count: first.count, ttft_p50_ms: first.percentileMs(50), ttft_p95_ms: first.percentileMs(95) };
}

function filterOf(asked: UsageFilter & { group_by: Timed; tool_name?: string }): LatencyFilter {
  const { group_by: timed, provider, service_tier: tier } = asked;
  const ofCalls = DIMENSIONS.find(({ column, ofCalls }) => ofCalls && asked[column] !== undefined);
  if (ofCalls && !timesModels(timed))
    throw badFilter(`${ofCalls.column} needs group_by=model, since only model calls have one.`);
  if (asked.tool_name !== undefined && timed !== 'tool') throw badFilter('tool_name needs group_by=tool.');
  const only = (value: string | undefined) => (value === undefined ? value : [value]);
  const names = {
    agent_id: only(asked.agent_id),
    entry_agent_id: only(asked.entry_agent_id),
    channel: only(asked.channel),
    service_name: only(asked.service_name),
    service_tier: only(tier === STANDARD_TIER ? '' : tier),
    provider: provider === undefined ? provider : spellingsOf(provider),
  };
  return { ...asked, timed, key: asked.model ?? asked.tool_name, names, labels: labelFilters(asked) };
}

/** The sums name no user, so that their size does not follow the traffic. */
async function entriesOfUser(client: Client, filter: LatencyFilter, userId: string): Promise<LatencyEntry[]> {
  const batches: LatencyEntry[][] = [];
  for await (const traces of tracesOfUser(client, filter.org, userId, filter)) {
    const entries = latencyDifferences(traces.map((after) => ({ org: filter.org, before: null, after })));
    batches.push(entries.filter(({ timed }) => timed === filter.timed));
  }
  return batches.flat();
}

export const usageLatency = usageRoute({
  name: 'latency',
  summary: 'How long calls and runs took, and how many failed, by default in the last 24 hours',
  query: Type.Object({
    group_by: choice(TIMED, { default: 'model' }),
    limit: Type.Integer({ minimum: 1, maximum: MAX_ROWS, default: MAX_ROWS }),
    ...usageParameters,
    user_id: textFilter('Only this user, in the traces that are still stored'),
    tool_name: textFilter('Only this tool'),
  }),
  answer: Answer,
  period: currentPeriod,
  async read(client, asked) {
    const { user_id: userId, limit } = asked;
    const filter = filterOf(asked);
    const entries = userId === undefined ? undefined : await entriesOfUser(client, filter, userId);
    const found = await readLatency(client, filter, limit + 1, entries);
    const rows = found.slice(0, limit).map(({ key, counts }) => rowOf(key, counts, filter.timed));
    return { rows, has_more: found.length > limit };
  },
  csv: ({ rows }, { group_by }) => [Object.keys((group_by === 'model' ? Row : OfAll).properties), rows],
});
