// Changes to how stored spans count.
import { formatUsd } from '../../model/money.js';
import { recordOf } from '../../model/record-of.js';
import type { SpanSummary } from '../../model/trace.js';
import { TOKENS } from '../../model/usage.js';
import type { SetColumns } from '../row-arrays.js';
import { storeFigures } from './stored-figures.js';
import { type SpanKey, spanUpdate } from './stored-spans.js';

export interface Recount extends SpanKey {
  span: SpanSummary;
}

type Columns = SetColumns<Recount>;

const json = (value: unknown) => (value ? JSON.stringify(value) : null);
const money = (amount: bigint | null | undefined) => (amount == null ? null : formatUsd(amount));

const REASON: Columns = { uncounted_reason: ['text', ({ span }) => span.uncounted] };

const FIGURES: Columns = {
  ...REASON,
  span_type: ['text', ({ span }) => span.type],
  response_id: ['text', ({ span }) => span.responseId],
  provider: ['text', ({ span }) => span.provider],
  model: ['text', ({ span }) => span.model],
  request_model: ['text', ({ span }) => span.requestModel],
  ...recordOf(TOKENS, 'column', ({ kind }): Columns[string] => ['bigint', ({ span }) => span.usage[kind]]),
  service_tier: ['text', ({ span }) => span.serviceTier],
  units: ['json', ({ span }) => json(span.units)],
  billing: ['json', ({ span }) => json(span.billing)],
  ttft_ms: ['float8', ({ span }) => span.ttftMs],
  reported_cost: ['numeric', ({ span }) => money(span.reportedCost)],
  reported_cost_trusted: ['boolean', ({ span }) => span.reportedCostTrusted],
  total_cost: ['numeric', ({ span: { price } }) => money(price?.cost)],
  cost_source: ['text', ({ span: { price } }) => price?.source],
  rates: ['json', ({ span: { price } }) => json(price?.rates)],
  cost_caveats: ['json', ({ span: { price } }) => json(price?.caveats.length && price.caveats)],
  own_figures: ['json', ({ span }) => json(span.own && storeFigures(span.own))],
};

export const saveReasons = spanUpdate(REASON);

/** With their reasons. Each span must have its whole price. */
export const saveFigures = spanUpdate(FIGURES);
