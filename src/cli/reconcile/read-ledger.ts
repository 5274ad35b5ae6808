import type { UsageBreakdown, UsageRow } from '../../api/usage-json.js';
import { usdToPico } from '../../model/money.js';
import { DAY_MS } from '../../totals/usage-buckets.js';
import type { Read } from '../reading.js';
import type { Figures } from './figures.js';

export interface LedgerLine {
  model: string | null;
  /** The usage export that would list it. */
  measure: 'tokens' | 'embedding_tokens';
  figures: Figures;
}

const ofCalls = (row: UsageRow): Figures => ({
  cost: usdToPico(row.total_cost),
  calls: row.llm_call_count,
  input: row.input_tokens,
  output: row.output_tokens,
  cacheRead: row.cache_read_tokens,
  cacheWrite: row.cache_create_tokens,
  unpriced: row.unpriced_call_count,
  uncertain: row.uncertain_call_count,
});

const ofEmbeddings = (row: UsageRow): Figures => ({
  ...ofCalls(row),
  cost: usdToPico(row.embedding_cost),
  calls: row.embedding_call_count,
  input: row.embedding_tokens,
  output: 0,
  unpriced: row.unpriced_embedding_count,
});

/** What the ledger has of one provider on one UTC day, by model. */
export async function readLedger(read: Read, provider: string, dayMs: number): Promise<LedgerLine[]> {
  const [from, to] = [dayMs, dayMs + DAY_MS].map((ms) => new Date(ms).toISOString());
  async function linesBy(group_by: string, measure: LedgerLine['measure'], figuresOf: typeof ofCalls) {
    const { rows } = await read<UsageBreakdown>('/v1/usage/breakdown', { provider, from, to, group_by });
    return rows.map((row) => ({ model: row.key, measure, figures: figuresOf(row) }));
  }
  const parts = [linesBy('model', 'tokens', ofCalls), linesBy('embedding_model', 'embedding_tokens', ofEmbeddings)];
  return (await Promise.all(parts)).flat();
}
