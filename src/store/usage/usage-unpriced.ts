import type { Client } from '../database.js';
import { OTHERS } from './usage-columns.js';
import { entriesFor, select, type UsageFilter } from './usage-filter.js';

export interface UnpricedRow {
  provider: string | null;
  model: string | null;
  call_count: number;
  embedding_call_count: number;
  input_tokens: number;
  output_tokens: number;
  first_seen: bigint;
  last_seen: bigint;
}

/** More than this are summed in one last row. */
const MAX_ROWS = 1000;

/** The models of calls and embeddings that have no price, the most called first. */
export async function unpricedModels(client: Client, filter: UsageFilter): Promise<UnpricedRow[]> {
  const { where, values } = select(filter);
  const { rows } = await client.query<UnpricedRow>(
    `WITH quarters AS (
       SELECT provider, model, bucket_time, sum(unpriced_call_count + unpriced_embedding_count) AS calls,
         sum(unpriced_embedding_count) AS embeddings,
         sum(unpriced_input_tokens) AS input, sum(unpriced_output_tokens) AS output
       FROM ${entriesFor(filter, 'bucket_time')}
       WHERE ${where}
         AND (unpriced_call_count, unpriced_embedding_count, unpriced_input_tokens, unpriced_output_tokens) <> (0, 0, 0, 0)
       GROUP BY 1, 2, 3
     ), ranked AS (
       SELECT provider, model,
         least(row_number() OVER (ORDER BY sum(calls) DESC, nullif(provider, ''), nullif(model, '')), ${MAX_ROWS + 1}) AS place
       FROM quarters WHERE calls > 0 GROUP BY 1, 2
     )
     SELECT CASE WHEN place <= ${MAX_ROWS} THEN nullif(min(provider), '') END AS provider,
       CASE WHEN place <= ${MAX_ROWS} THEN nullif(min(model), '') ELSE '${OTHERS}' END AS model,
       sum(calls)::float8 AS call_count, sum(embeddings)::float8 AS embedding_call_count,
       sum(input)::float8 AS input_tokens, sum(output)::float8 AS output_tokens,
       min(bucket_time) AS first_seen, max(bucket_time) AS last_seen
     FROM quarters JOIN ranked USING (provider, model) WHERE calls > 0 GROUP BY place ORDER BY place`,
    values,
  );
  return rows;
}
