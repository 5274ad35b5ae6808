import type { Metric } from 'prom-client';
import { boundedCounter, boundedDurations } from './family.js';

const PICO_PER_DOLLAR = 1e12;

/** What one organisation's agents did, as far as this daemon took it in. */
export function createAgentMetrics(limit: number) {
  const counter = (name: string, help: string, ...labels: string[]) =>
    boundedCounter(`spanledger_${name}_total`, help, labels, limit);
  const durations = (name: string, help: string, ...labels: string[]) =>
    boundedDurations(`spanledger_${name}_duration_seconds`, help, labels, limit);
  return {
    spans: counter('spans', 'Finished spans that were stored.'),
    events: counter('run_events', 'Run events that were stored.', 'source'),
    turns: durations('turn', 'How long turns took.', 'source', 'agent'),
    tools: durations('tool', 'How long tool calls took.', 'source', 'tool'),
    toolCalls: counter('tool_calls', 'Tool calls that ended.', 'source', 'tool'),
    toolErrors: counter('tool_errors', 'Tool calls that failed.', 'source', 'tool'),
    evaluations: durations('evaluation', 'How long code and shell evaluations took.', 'source', 'medium'),
    stops: counter('agent_stops', 'Agent runs that ended, by why.', 'source', 'reason'),
    wardStops: counter('ward_stops', 'Times that a guard stopped work.', 'source', 'ward'),
    childRejections: counter('child_rejections', 'Children that a ward did not let start.', 'source', 'reason'),
    redactionHits: counter('redaction_hits', 'Times that a secret was removed.', 'source'),
    delegationsStarted: counter('delegations_started', 'Delegations that were reported to start.', 'source'),
    delegations: counter('delegations', 'Delegations that ended.', 'source', 'outcome'),
    calls: counter('model_calls', 'Model and embedding calls.', 'agent', 'provider', 'model'),
    unpricedCalls: counter('unpriced_calls', 'Calls with usage but no price.', 'provider', 'model'),
    tokens: counter('tokens', 'Tokens. Input includes the cache ones.', 'agent', 'provider', 'model', 'type'),
    picoCost: boundedCounter(
      'spanledger_cost_usd_total',
      'The cost of the priced calls, in US dollars.',
      ['agent', 'provider', 'model'],
      limit,
      PICO_PER_DOLLAR,
    ),
  };
}

export type AgentMetrics = ReturnType<typeof createAgentMetrics>;

export const readAgentMetrics = (metrics: AgentMetrics): Metric[] => Object.values(metrics).map(({ metric }) => metric);
