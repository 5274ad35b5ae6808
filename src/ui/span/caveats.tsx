import type { Caveat } from '../../model/billing.js';
import { termName } from './cost-arithmetic.js';

const REASONS: Record<Exclude<Caveat, `no_rate:${string}`>, string> = {
  no_cache_counts: 'Its sender leaves out cached tokens, so all input is priced as uncached.',
  no_thinking_count: 'Its sender may leave thinking tokens out of the output.',
  no_cache_lifetime: 'Its sender does not say how long cache writes are kept, so they are priced at the shorter time.',
  ambiguous_input: 'Its sender does not say whether the input count includes cached tokens.',
  cumulative_usage: 'Its sender may report a running total, which would include earlier calls.',
  inexact_output: 'Its sender counts a few output tokens of a stream twice.',
  sampled: 'Its trace was sampled, so other calls like it were never sent.',
  unknown_tier: 'No rates are known for its service tier, so the standard ones are used.',
  requested_tier: 'It is priced at the tier that was asked for. Another may have served it.',
  unknown_speed: 'No rates are known for its speed, so the standard ones are used.',
  unknown_region: 'No rates are known for its region, which may cost more.',
  unconfirmed_rate: 'One of its fees is not confirmed by the provider’s price list.',
  unknown_overlap: 'Its sender does not say which cached tokens were audio, image or video.',
  unknown_call_size: 'It sums up an agent’s calls, and any with a long context cost more.',
  no_modality_counts: 'Its sender does not say how many tokens were audio, image or video.',
};

function reasonFor(caveat: string): string {
  const [, term] = caveat.split('no_rate:');
  if (term) return `Its price has no rate of its own for: ${termName(term).toLowerCase()}.`;
  return new Map(Object.entries(REASONS)).get(caveat) ?? '';
}

export function Caveats({ caveats }: { caveats: string[] }) {
  if (caveats.length === 0) return null;
  return (
    <ul class="notice warn" aria-label="Caveats">
      {caveats.map((caveat) => (
        <li key={caveat}>
          <b>Uncertain.</b> {reasonFor(caveat)} <code>{caveat}</code>
        </li>
      ))}
    </ul>
  );
}
