// The answers of the usage routes.
import { type Static, Type } from '@sinclair/typebox';
import { recordOf } from '../model/record-of.js';
import { SUMMED_TOKENS } from '../model/usage.js';
import { Count, Dollars, MaybeText, nullable, Time } from '../server/schema-parts.js';

const counted = (description: string) => Type.Integer({ minimum: 0, description });

const Requests = counted('Traces without a parent trace');
const Errors = counted('Traces that failed');
const Users = counted('Distinct users. Never add these up');
const Cost = Type.Number({ description: 'US dollars, of the priced model calls' });

const common = {
  avg_duration_ms: nullable(Count, { description: 'Of the traces that have ended' }),
  ...recordOf(SUMMED_TOKENS, 'usage', () => Count),
  cache_saving: Type.Number({ description: 'US dollars. Negative where cache writes cost more than reads saved' }),
  unpriced_call_count: counted('Model calls with usage but no price'),
  embedding_call_count: Count,
  embedding_tokens: Count,
  embedding_cost: Dollars,
  unpriced_embedding_count: Count,
};

// Keys are the CSV's columns, which programs may take by position, so new ones go last.
const doubts = {
  uncertain_call_count: counted('Calls and embeddings whose cost has a caveat'),
  unmetered_call_count: counted('Model calls that reported no usage'),
};

const figures = {
  total_cost: Cost,
  request_count: Requests,
  error_count: Errors,
  llm_call_count: Count,
  tool_call_count: Count,
  ...common,
};

const Reported = nullable(Count, { description: 'As last reported by the end of the hour or day' });
const agentCounts = { memory_docs: Reported, memory_chunks: Reported, kg_entities: Reported, kg_relations: Reported };

export const UsagePoint = Type.Object({
  bucket_time: Time,
  ...figures,
  unique_users: Users,
  ...agentCounts,
  ...doubts,
});
export type UsagePoint = Static<typeof UsagePoint>;

export const UsageTimeseries = Type.Object(
  { points: Type.Array(UsagePoint) },
  { description: 'The hours, days, weeks or months that have usage, oldest first' },
);
export type UsageTimeseries = Static<typeof UsageTimeseries>;

export const UsageRow = Type.Object({
  key: nullable(Type.String(), { description: 'Null for unknown. Several are joined by commas' }),
  keys: Type.Record(Type.String(), MaybeText, { description: 'By the names in group_by' }),
  ...figures,
  ...doubts,
  score_mean: Type.Optional(nullable(Type.Number(), { description: 'Of the score that was asked for' })),
  score_count: Type.Optional(Count),
});
export type UsageRow = Static<typeof UsageRow>;

export const UsageBreakdown = Type.Object(
  {
    rows: Type.Array(UsageRow),
    other_count: Type.Optional(counted('How many keys the last row, (other), sums up. Absent if every key has a row')),
  },
  { description: 'Dearest first' },
);
export type UsageBreakdown = Static<typeof UsageBreakdown>;

export const UsageTotals = Type.Object({
  from: Time,
  to: Time,
  cost: Cost,
  requests: Requests,
  errors: Errors,
  llm_calls: Count,
  tool_calls: Count,
  unique_users: Users,
  ...common,
  ...doubts,
});
export type UsageTotals = Static<typeof UsageTotals>;

export const UsageSummary = Type.Object(
  {
    current: UsageTotals,
    previous: UsageTotals,
    breakdowns: Type.Optional(
      Type.Record(Type.String(), Type.Array(UsageRow), { description: 'Of the current period, at the same instant' }),
    ),
  },
  { description: 'A period, and the one before it' },
);
export type UsageSummary = Static<typeof UsageSummary>;

export const UsageSnapshot = Type.Object({
  bucket_hour: Time,
  agent_id: MaybeText,
  channel: MaybeText,
  provider: Type.String({ description: 'Empty on a totals row' }),
  model: Type.String({ description: 'Empty on a totals row' }),
  ...figures,
  unique_users: Users,
  ...agentCounts,
  ...doubts,
});

export const UsageSnapshots = Type.Object(
  { rows: Type.Array(UsageSnapshot) },
  { description: 'Totals rows, and detail rows that split the same calls by model' },
);

export const UnpricedModel = Type.Object({
  provider: MaybeText,
  model: MaybeText,
  call_count: counted('Model calls and embeddings without a price'),
  embedding_call_count: counted('How many of them are embeddings'),
  input_tokens: Count,
  output_tokens: Count,
  first_seen: Time,
  last_seen: Type.String({ format: 'date-time', description: 'The start of the quarter of an hour of the last call' }),
});
export type UnpricedModel = Static<typeof UnpricedModel>;

export const UnpricedModels = Type.Object({ models: Type.Array(UnpricedModel) }, { description: 'Most called first' });
export type UnpricedModels = Static<typeof UnpricedModels>;
