// Exports in the providers' shapes.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { temporaryFolder } from '../support/cli.js';

const DAY_MS = 86_400_000;

export const page = (...data) => ({ data, has_more: false, next_page: null });

export function openAiBucket(start, results, ms = DAY_MS) {
  const start_time = Date.parse(start) / 1000;
  return { object: 'bucket', start_time, end_time: start_time + ms / 1000, results };
}

export const anthropicBucket = (start, results, ms = DAY_MS) => ({
  starting_at: new Date(start).toISOString(),
  ending_at: new Date(Date.parse(start) + ms).toISOString(),
  results,
});

export const openAiCost = (line_item, value, more = {}) => ({
  object: 'organization.costs.result',
  amount: { value, currency: 'usd' },
  line_item,
  project_id: null,
  ...more,
});

export const openAiUsage = (model, num_model_requests, input_tokens, output_tokens, more = {}) => ({
  object: 'organization.usage.completions.result',
  model,
  num_model_requests,
  input_tokens,
  output_tokens,
  input_cached_tokens: 0,
  ...more,
});

export const anthropicCost = (model, cents, more = {}) => ({
  currency: 'USD',
  amount: cents,
  model,
  cost_type: model && 'tokens',
  ...more,
});

export const anthropicUsage = (model, uncached_input_tokens, output_tokens, more = {}) => ({
  model,
  uncached_input_tokens,
  output_tokens,
  cache_read_input_tokens: 0,
  cache_creation: { ephemeral_1h_input_tokens: 0, ephemeral_5m_input_tokens: 0 },
  ...more,
});

/** Writes each as a file, objects as JSON, and gives their paths. */
export async function saved(...contents) {
  const folder = await temporaryFolder();
  return Promise.all(
    contents.map(async (content, index) => {
      const path = join(folder, `export-${index}`);
      await writeFile(
        path,
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
      );
      return path;
    }),
  );
}
