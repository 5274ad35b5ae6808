import { newTraceId, span } from './otlp.js';
import { call, PRICES } from './usage.js';

export const LABELS = {
  customer: ['customer.id', 'metadata.tenant'],
  feature: ['feature'],
  env: ['deployment.environment'],
};
export const LABELLED = { ...PRICES, labels: LABELS };

export const agent = (name, more = {}) => ({
  'gen_ai.operation.name': 'invoke_agent',
  'gen_ai.agent.name': name,
  ...more,
});

/** Triage makes a small call ($0.003), and hands over to billing, which makes a large one ($0.03) for refunds. */
export function handover({ id = newTraceId(), at, customer, user }) {
  const root = { ...(customer && { 'customer.id': customer }), ...(user && { 'user.id': user }) };
  return [
    span(id, { at, attributes: agent('triage', root) }),
    span(id, { id: 'small', parent: 'root', at, attributes: call('small') }),
    span(id, { id: 'billing', parent: 'root', at, attributes: agent('billing', { feature: 'refunds' }) }),
    span(id, { id: 'large', parent: 'billing', at, attributes: call('large') }),
  ];
}

export const costByKey = ({ rows }) => Object.fromEntries(rows.map((row) => [row.key, row.total_cost]));
