// Changes to how stored spans count.
import { formatUsd } from '../../model/money.js';
import { recordOf } from '../../model/record-of.js';
import type { SpanSummary } from '../../model/trace.js';
import { TOKENS } from '../../model/usage.js';
import type { Client } from '../database.js';
import { storeFigures } from './stored-figures.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from './stored-spans.js';

export interface Recount extends SpanKey {
  span: SpanSummary;
}

type Columns = Record<string, [type: string, of: (span: SpanSummary) => unknown]>;

const json = (value: unknown) => (value ? JSON.stringify(value) : null);
const money = (amount: bigint | null | undefined) => (amount == null ? null : formatUsd(amount));

const REASON: Columns = { uncounted_reason: ['text', (span) => span.uncounted] };

const FIGURES: Columns = {
  ...REASON,
  span_type: ['text', (span) => span.type],
  response_id: ['text', (span) => span.responseId],
  provider: ['text', (span) => span.provider],
  model: ['text', (span) => span.model],
  request_model: ['text', (span) => span.requestModel],
  ...recordOf(TOKENS, 'column', ({ kind }): Columns[string] => ['bigint', (span) => span.usage[kind]]),
  service_tier: ['text', (span) => span.serviceTier],
  units: ['json', (span) => json(span.units)],
  billing: ['json', (span) => json(span.billing)],
  ttft_ms: ['float8', (span) => span.ttftMs],
  reported_cost: ['numeric', (span) => money(span.reportedCost)],
  reported_cost_trusted: ['boolean', (span) => span.reportedCostTrusted],
  total_cost: ['numeric', ({ price }) => money(price?.cost)],
  cost_source: ['text', ({ price }) => price?.source],
  rates: ['json', ({ price }) => json(price?.rates)],
  cost_caveats: ['json', ({ price }) => json(price?.caveats.length && price.caveats)],
  own_figures: ['json', ({ own }) => json(own && storeFigures(own))],
};

const saving = (columns: Columns) => {
  const names = Object.keys(columns);
  const list = Object.values(columns);
  const sql = `UPDATE spans s SET ${names.map((name) => `${name} = k.${name}`)}
    FROM unnest(${KEY_LISTS}, ${list.map(([type], index) => `$${index + 6}::${type}[]`)}) AS k (${KEY_NAMES}, ${names})
    WHERE ${MATCHES_KEY}`;
  return async (client: Client, recounts: Recount[]): Promise<void> => {
    if (recounts.length === 0) return;
    await client.query(sql, [...keyLists(recounts), ...list.map(([, of]) => recounts.map(({ span }) => of(span)))]);
  };
};

export const saveReasons = saving(REASON);

/** With their reasons. Each span must have its whole price. */
export const saveFigures = saving(FIGURES);
