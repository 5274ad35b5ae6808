import type { SpanJson } from '../../api/span-json.js';
import { count, exactDollars, plural } from '../format/numbers.js';
import { type Fact, Facts } from '../parts/facts.js';
import { PanelSection } from '../parts/panel.js';
import { PriceAdvice } from '../parts/price-advice.js';
import { hasFigures, isCall, isUnpriced, type SpanNode, type SpanTree } from '../trace/span-tree.js';
import { Caveats } from './caveats.js';
import { CostArithmetic, termName } from './cost-arithmetic.js';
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
        ...Object.entries(span.units).map(([unit, quantity]): Fact => [termName(unit), count(quantity)]),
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
        {span.discount_percent !== null && `, with your discount of ${span.discount_percent}% taken off`}.
        {Boolean(span.thinking_tokens) && ` Output includes ${plural(span.thinking_tokens ?? 0, 'thinking token')}.`}
        {reported !== null && ` The sender’s own figure is ${exactDollars(reported)}.`}
      </p>
    </>
  );
}

function Unpriced({ span }: { span: SpanJson }) {
  const { provider, model } = span;
  return (
    <>
      <p class="notice warn">
        <b>Unpriced.</b> {model ? 'No price is known for this model' : 'The span names no model'}, so its cost is
        unknown and missing from the totals.
      </p>
      <Tokens span={span} />
      {model && <PriceAdvice models={[{ provider, model, isEmbedding: span.span_type === 'embedding' }]} />}
    </>
  );
}

export interface SpanProps {
  node: SpanNode;
  tree: SpanTree;
  choose(node: SpanNode): void;
}

export function CostSection({ node, tree, choose }: SpanProps) {
  const { span } = node;
  const { total_cost: cost, uncounted_reason: reason } = span;
  const beneath = tree.nodes
    .slice(node.index + 1, node.index + 1 + node.descendantCount)
    .filter(({ span: each }) => each.counted && hasFigures(each))
    .sort((a, b) => (b.span.total_cost ?? 0) - (a.span.total_cost ?? 0));
  const hasOwn = hasFigures(span);
  if (!isCall(span) && !hasOwn && beneath.length === 0) return null;
  return (
    <PanelSection title="Cost">
      {reason && (
        <p class="notice">
          <b>Not counted.</b> {WHY_UNCOUNTED[reason]}
        </p>
      )}
      {hasOwn && span.service_tier && <Facts facts={[['Service tier', span.service_tier]]} />}
      {cost !== null && <Priced span={span} cost={cost} />}
      <Caveats caveats={span.cost_caveats} />
      {isUnpriced(span) && (span.counted ? <Unpriced span={span} /> : <Tokens span={span} />)}
      {isCall(span) && !hasOwn && !reason && <p class="muted">This call reported no usage, so its cost is unknown.</p>}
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
