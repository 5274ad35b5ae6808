import type { Client } from '../database.js';
import { keyOf } from './usage-breakdown.js';
import { ANY_CALLS, asNumbers } from './usage-columns.js';
import { select, type UsageFilter } from './usage-filter.js';

/** Of model calls and embeddings together. */
const FIGURES = {
  cost: 'total_cost + embedding_cost',
  calls: 'llm_call_count + embedding_call_count',
  unpriced_calls: 'unpriced_call_count + unpriced_embedding_count',
  uncertain_calls: 'uncertain_call_count',
  unmetered_calls: 'unmetered_call_count',
  input_tokens: 'input_tokens + embedding_tokens',
  output_tokens: 'output_tokens',
  cache_read_tokens: 'cache_read_tokens',
  cache_create_tokens: 'cache_create_tokens',
};

export type Charge = Record<'provider' | 'model' | 'tier' | 'labels', string> & Record<keyof typeof FIGURES, number>;

/** What was used of each provider, model and tier, under each set of labels. */
export async function readCharges(client: Client, filter: UsageFilter): Promise<Charge[]> {
  const { where, values } = select(filter);
  const { rows } = await client.query<Charge>(
    `SELECT provider, model, tier, labels, ${asNumbers(Object.keys(FIGURES))} FROM (
       SELECT provider, model, ${keyOf('service_tier').sql} AS tier, labels,
         ${Object.entries(FIGURES).map(([name, sql]) => `sum(${sql}) AS ${name}`)}
       FROM usage_entries WHERE ${where} GROUP BY 1, 2, 3, 4 HAVING sum(${ANY_CALLS}) > 0
     ) charges ORDER BY 1, 2, 3, 4`,
    values,
  );
  return rows;
}
