import type { DaemonStatus } from '../../api/status.js';
import type { UsageBreakdown, UsageRow } from '../../api/usage-json.js';
import { DEMO_SERVICE } from '../../model/demo.js';
import { usdToPico } from '../../model/money.js';
import { billerOf } from '../../model/providers.js';
import { canonicalKey } from '../../pricing/configured-prices.js';
import { DAY_MS } from '../../totals/usage-buckets.js';
import type { Read } from '../reading.js';
import type { Figures } from './figures.js';

export interface LedgerLine {
  provider: string | null;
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

/** Gives the way to what the ledger has of one UTC day, by provider and model. An alias stands for its target. */
export async function openLedger(read: Read): Promise<(dayMs: number) => Promise<LedgerLine[]>> {
  const { model_aliases } = await read<DaemonStatus>('/v1/status', {});
  const aliases = new Map(Object.entries(model_aliases).map(([name, target]) => [canonicalKey(name), target]));

  function nameOf(spelling: string | null, model: string | null) {
    const target = model && (aliases.get(canonicalKey(`${spelling}/${model}`)) ?? aliases.get(canonicalKey(model)));
    // Spans of an earlier release may name no provider, or only the client's.
    return { provider: billerOf(spelling, target || model), model: target || model };
  }

  return async (dayMs) => {
    const [from, to] = [dayMs, dayMs + DAY_MS].map((ms) => new Date(ms).toISOString());
    async function linesBy(by: string, measure: LedgerLine['measure'], figuresOf: typeof ofCalls) {
      const { rows } = await read<UsageBreakdown>('/v1/usage/breakdown', {
        from,
        to,
        group_by: `provider,${by},service`,
      });
      // Nobody billed the demo's calls, and they would hide as many missing ones.
      const real = rows.filter(({ keys }) => keys.service !== DEMO_SERVICE);
      return real.map((row) => ({
        ...nameOf(row.keys.provider ?? null, row.keys[by] ?? null),
        measure,
        figures: figuresOf(row),
      }));
    }
    const parts = [linesBy('model', 'tokens', ofCalls), linesBy('embedding_model', 'embedding_tokens', ofEmbeddings)];
    return (await Promise.all(parts)).flat();
  };
}
