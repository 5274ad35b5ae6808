import type { UsageTotals } from '../../api/usage-json.js';
import { count, dollars, percent, shortCount } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { Cost } from '../parts/cost.js';
import { Facts } from '../parts/facts.js';
import { callsCost } from '../parts/total-cost.js';

export function Caching({ totals }: { totals: UsageTotals }) {
  const { cache_saving: saving, cache_read_tokens: read, cache_create_tokens: written, input_tokens, cost } = totals;
  const title = saving < 0 ? 'Caching cost extra' : 'Caching saved';
  const without = cost + saving;
  const isPart = totals.unpriced_call_count > 0;
  const isUnknown = isPart && saving === 0 && read + written > 0;
  return (
    <section class="card measure" aria-label="Caching">
      <h2>{title}</h2>
      <p>
        <b class={`figure ${saving > 0 ? 'good' : ''}`}>{isUnknown ? 'Unknown' : dollars(Math.abs(saving))}</b>{' '}
        <span class="muted">
          {read + written === 0 && 'No call used a prompt cache'}
          {saving !== 0 &&
            without > 0 &&
            `${percent(saving / without)} ${saving < 0 ? 'on top of' : 'off'} an uncached ${dollars(without)}${isPart ? ', of the priced calls' : ''}`}
        </span>
      </p>
      <Facts
        layout="strip"
        facts={[
          ['Input from cache', input_tokens > 0 && percent(read / input_tokens)],
          ['Tokens read', shortCount(read)],
          ['Tokens written', shortCount(written)],
        ]}
      />
    </section>
  );
}

export function Activity({ totals }: { totals: UsageTotals }) {
  const { requests, cost } = totals;
  return (
    <section class="card measure" aria-label="Model calls">
      <h2>Model calls</h2>
      <p>
        <b class="figure">{count(totals.llm_calls)}</b>{' '}
        <span class="muted">
          {shortCount(totals.input_tokens)} tokens in, {shortCount(totals.output_tokens)} out
        </span>
      </p>
      <Facts
        layout="strip"
        facts={[
          ['Cost per request', requests > 0 && <Cost key="mean" {...callsCost(totals)} cost={cost / requests} />],
          ['Mean duration', totals.avg_duration_ms !== null && duration(totals.avg_duration_ms)],
          ['Tool calls', requests > 0 && count(totals.tool_calls)],
          ['Users', count(totals.unique_users)],
          ['Embedding calls', totals.embedding_call_count > 0 && count(totals.embedding_call_count)],
        ]}
      />
    </section>
  );
}
