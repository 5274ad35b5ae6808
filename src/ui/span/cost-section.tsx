import type { SpanJson } from '../../api/span-json.js';
import { count, exactDollars, plural } from '../format/numbers.js';
import { Facts } from '../parts/facts.js';
import { PanelSection } from '../parts/panel.js';
import { PriceAdvice } from '../parts/price-advice.js';
import { hasUsage, isUnpriced, type SpanNode, type SpanTree } from '../trace/span-tree.js';
import { CostArithmetic } from './cost-arithmetic.js';
import { SpanLinks } from './span-links.js';

const WHY_UNCOUNTED: Record<NonNullable<SpanJson['uncounted_reason']>, string> = {
  wrapper: 'It is a wrapper round a call beneath it that reports its own usage, so counting both would bill twice.',
  twin: 'Another span, in this trace or another, records the same call, and that one counts.',
  summary: 'It is not a model call itself. It repeats what the calls in this trace report, and those count.',
  unbilled: 'No provider charges for it: it counts tokens, polls for a response, or was answered from a cache.',
  implausible: 'It claims over ten billion tokens or a million dollars, which no real call does. Check its sender.',
};

function Tokens({ span }: { span: SpanJson }) {
  const known = (tokens: number | null) => Boolean(tokens) && count(tokens);
  return (
    <Facts
      facts={[
        ['Input tokens', known(span.input_tokens)],
        ['Cache read', known(span.cache_read_tokens)],
        ['Cache write', known(span.cache_creation_tokens)],
        ['Output tokens', known(span.output_tokens)],
      ]}
    />
  );
}

function Priced({ span, cost }: { span: SpanJson; cost: number }) {
  const { cost_breakdown: terms, reported_cost: reported, priced_above_input_tokens: tier } = span;
  if (!terms || terms.reported) {
    return (
      <>
        <p>
          <b>{exactDollars(cost)}</b>, as the sender reported it. No rates were applied.
        </p>
        <Tokens span={span} />
      </>
    );
  }
  return (
    <>
      <CostArithmetic terms={terms} total={cost} />
      <p class="muted">
        Rates of <code>{span.priced_as}</code> in {span.cost_source === 'config' ? 'your settings' : 'the catalogue'}
        {tier !== null && `, for inputs above ${count(tier)} tokens`}
        {span.service_tier && span.service_tier !== 'default' && `, for a call on the ${span.service_tier} tier`}
        {span.discount_percent !== null && `, less ${span.discount_percent}%`}.
        {Boolean(span.thinking_tokens) && ` Output includes ${plural(span.thinking_tokens ?? 0, 'thinking token')}.`}
        {reported !== null && ` The sender’s own figure is ${exactDollars(reported)}.`}
      </p>
    </>
  );
}

function Unpriced({ span }: { span: SpanJson }) {
  const { provider, model } = span;
  const isCached = Boolean(span.cache_read_tokens || span.cache_creation_tokens);
  return (
    <>
      <p class="notice warn">
        <b>Unpriced.</b> {model ? 'No price is known for this model' : 'The span names no model'}, so its cost is
        unknown and missing from the totals.
      </p>
      <Tokens span={span} />
      {model && <PriceAdvice models={[{ provider, model, isCached, isEmbedding: span.span_type === 'embedding' }]} />}
    </>
  );
}

interface CostSectionProps {
  node: SpanNode;
  tree: SpanTree;
  choose(node: SpanNode): void;
}

export function CostSection({ node, tree, choose }: CostSectionProps) {
  const { span } = node;
  const { total_cost: cost, uncounted_reason: reason } = span;
  const isCall = span.span_type === 'llm_call' || span.span_type === 'embedding';
  const beneath = tree.nodes
    .slice(node.index + 1, node.index + 1 + node.descendantCount)
    .filter(({ span: each }) => each.counted && (each.total_cost !== null || hasUsage(each)))
    .sort((a, b) => (b.span.total_cost ?? 0) - (a.span.total_cost ?? 0));
  const hasOwn = cost !== null || hasUsage(span);
  if (!isCall && !hasOwn && beneath.length === 0) return null;
  return (
    <PanelSection title="Cost">
      {reason && (
        <p class="notice">
          <b>Not counted.</b> {WHY_UNCOUNTED[reason]}
        </p>
      )}
      {cost !== null && <Priced span={span} cost={cost} />}
      {span.cost_caveats.length > 0 && (
        <p class="notice warn">
          <b>Uncertain.</b> This cost rests on an assumption: <code>{span.cost_caveats.join(', ')}</code>.
        </p>
      )}
      {isUnpriced(span) && (span.counted ? <Unpriced span={span} /> : <Tokens span={span} />)}
      {isCall && !hasOwn && !reason && <p class="muted">This call reported no usage, so its cost is unknown.</p>}
      {hasOwn && span.span_type === 'embedding' && <p class="muted">Embeddings are totalled apart from model calls.</p>}
      {beneath.length > 0 && (
        <>
          <p class="muted">Counted beneath it:</p>
          <SpanLinks nodes={beneath} choose={choose} />
        </>
      )}
    </PanelSection>
  );
}
