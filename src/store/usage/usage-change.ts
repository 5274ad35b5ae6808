// What is compared to tell why two periods' costs differ.
import { type PicoUsd, parseUsd } from '../../model/money.js';
import type { ModelUsage } from '../../totals/cost-change.js';
import type { Period } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { keyOf } from './usage-breakdown.js';
import { CALLS } from './usage-columns.js';
import { entriesFor, select, type UsageFilter } from './usage-filter.js';

export interface ModelRow extends ModelUsage {
  provider: string;
  model: string;
  tier: string;
}

export async function usageOfModels(client: Client, filter: UsageFilter) {
  const { where, values } = select(filter);
  const { rows } = await client.query<
    Omit<ModelRow, 'cost' | 'fees'> & {
      fees: string;
      cost: string;
      embeddings: string;
      unpriced: number;
      uncertain: number;
      isCalled: boolean;
    }
  >(
    `SELECT provider, model, service_tier AS tier, sum(llm_call_count)::float8 AS calls,
       sum(input_tokens)::float8 AS input, sum(output_tokens)::float8 AS output,
       sum(cache_read_tokens)::float8 AS "cacheRead", sum(cache_create_tokens)::float8 AS "cacheWrite",
       sum(total_cost) AS cost, sum(unit_cost) AS fees, sum(embedding_cost) AS embeddings, sum(unpriced_call_count)::float8 AS unpriced,
       sum(uncertain_call_count)::float8 AS uncertain, sum(${CALLS}) > 0 AS "isCalled"
     FROM ${entriesFor(filter, 'service_tier')} WHERE ${where} GROUP BY 1, 2, 3`,
    values,
  );
  const models = rows.flatMap((row): ModelRow[] =>
    row.isCalled ? [{ ...row, cost: parseUsd(row.cost), fees: parseUsd(row.fees) }] : [],
  );
  return {
    models,
    cost: models.reduce((sum, { cost }) => sum + cost, 0n),
    embeddingCost: rows.reduce((sum, row) => sum + parseUsd(row.embeddings), 0n),
    unpricedCalls: rows.reduce((sum, row) => sum + row.unpriced, 0),
    uncertainCalls: rows.reduce((sum, row) => sum + row.uncertain, 0),
  };
}

/** The named values of a dimension whose cost moved most, up or down. */
export async function movedMost(
  client: Client,
  filter: UsageFilter,
  previous: Period,
  dimension: string,
  limit: number,
): Promise<{ key: string; difference: PicoUsd }[]> {
  const key = keyOf(dimension);
  const values: unknown[] = [];
  const side = (sign: string, period: UsageFilter) =>
    `SELECT ${key.sql} AS key, ${sign}total_cost AS cost FROM ${entriesFor(period, key.name)}
     WHERE ${select(period, 'bucket_time', values).where}`;
  const { rows } = await client.query<{ key: string; difference: string }>(
    `SELECT key, sum(cost) AS difference FROM (${side('', filter)} UNION ALL ${side('-', { ...filter, ...previous })}) sides
     WHERE key IS NOT NULL GROUP BY key HAVING sum(cost) <> 0 ORDER BY abs(sum(cost)) DESC, key LIMIT ${limit}`,
    values,
  );
  return rows.map(({ key, difference }) => ({ key, difference: parseUsd(difference) }));
}
