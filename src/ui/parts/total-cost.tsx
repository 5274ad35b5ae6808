import { Cost, type CostSum } from './cost.js';

/** The keys that the API gives a trace, a session, or a row, point or period of usage. */
type CostFigures = ({ total_cost: number } | { cost: number }) &
  ({ input_tokens: number; output_tokens: number } | { total_input_tokens: number; total_output_tokens: number }) & {
    unpriced_call_count: number;
    unmetered_call_count: number;
    uncertain_call_count?: number;
    embedding_tokens?: number;
    embedding_cost?: number;
    unpriced_embedding_count?: number;
  };

export function callsCost(of: CostFigures): CostSum {
  const tokens =
    'input_tokens' in of ? of.input_tokens + of.output_tokens : of.total_input_tokens + of.total_output_tokens;
  return {
    cost: 'cost' in of ? of.cost : of.total_cost,
    unpriced: of.unpriced_call_count,
    unmetered: of.unmetered_call_count,
    uncertain: of.uncertain_call_count,
    isMetered: tokens > 0,
  };
}

const embeddingsCost = (of: CostFigures): CostSum => ({
  cost: of.embedding_cost ?? 0,
  unpriced: of.unpriced_embedding_count ?? 0,
  isMetered: Boolean(of.embedding_tokens),
});

/** Of the model calls and the embeddings together. */
export function wholeCost(of: CostFigures): CostSum {
  const [calls, embeddings] = [callsCost(of), embeddingsCost(of)];
  return { ...calls, cost: calls.cost + embeddings.cost, unpriced: calls.unpriced + embeddings.unpriced };
}

const isAny = ({ cost, unpriced, unmetered, isMetered }: CostSum) =>
  Boolean(cost || unpriced || unmetered || isMetered);

/** The cost of the model calls, and that of the embeddings, which the API totals apart. */
export function TotalCost({ of }: { of: CostFigures }) {
  const [calls, embeddings] = [callsCost(of), embeddingsCost(of)];
  if (!isAny(embeddings)) return <Cost {...calls} />;
  if (!isAny(calls)) {
    return (
      <>
        <Cost {...embeddings} uncertain={calls.uncertain} /> <small class="apart">embeddings</small>
      </>
    );
  }
  return (
    <>
      <Cost {...calls} />{' '}
      <small class="apart">
        + <Cost {...embeddings} /> embeddings
      </small>
    </>
  );
}
