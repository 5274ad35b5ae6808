import { durationStep, type MinuteCounts, minuteOf } from '../../alerts/minute-counts.js';
import type { Signal } from '../../store/signal-counts.js';
import type { AgentMetrics } from '../agent-metrics.js';
import { HandoverCounter } from './from-handovers.js';

/** The names that systems have for a run that a limit cut short. */
const TRUNCATIONS = new Set([
  'truncated',
  'incomplete',
  'max_turns',
  'max_iterations',
  'max_steps',
  'max_tokens',
  'length',
]);

/** Where and when something happened. */
export interface Origin {
  source: string;
  timeNs: bigint;
}

/** Counts what one organisation's agents do, whatever reported it: for metrics, and by the minute for alerts. */
export class AgentCounters {
  readonly handovers: HandoverCounter;

  constructor(
    readonly org: string,
    readonly metrics: AgentMetrics,
    readonly minutes: MinuteCounts,
  ) {
    this.handovers = new HandoverCounter(metrics);
  }

  turn(origin: Origin, agent: string, durationMs: number): void {
    this.metrics.turns.observe([origin.source, agent], durationMs);
    this.count('turn_ms', origin, String(durationStep(durationMs)));
  }

  tool(origin: Origin, tool: string, durationMs: number | null, failed: boolean): void {
    const labels = [origin.source, tool];
    if (durationMs !== null) this.metrics.tools.observe(labels, durationMs);
    this.metrics.toolCalls.add(labels);
    // Also 0: Prometheus sees no increase in a series that starts at its first error.
    this.metrics.toolErrors.add(labels, Number(failed));
    this.count('tool_calls', origin, tool);
    if (failed) this.count('tool_errors', origin, tool);
  }

  /** Shell commands may well run for minutes, so only code counts for the alert. */
  evaluation(origin: Origin, medium: 'code' | 'bash', durationMs: number): void {
    this.metrics.evaluations.observe([origin.source, medium], durationMs);
    if (medium === 'code') this.count('evaluation_ms', origin, String(durationStep(durationMs)));
  }

  stop(origin: Origin, given: string): void {
    const reason = given.toLowerCase().replace(/^:/, '');
    const truncated = TRUNCATIONS.has(reason);
    this.metrics.stops.add([origin.source, truncated ? 'truncated' : reason]);
    this.count('stops', origin, '');
    if (truncated) this.count('truncations', origin, '');
    if (truncated && reason.startsWith('max_')) this.ward(origin, reason);
  }

  ward(origin: Origin, ward: string): void {
    this.metrics.wardStops.add([origin.source, ward]);
    this.count('ward_stops', origin, ward);
  }

  redaction(origin: Origin, hits: number): void {
    this.metrics.redactionHits.add([origin.source], hits);
    this.count('redaction_hits', origin, '', hits);
  }

  private count(signal: Signal, { source, timeNs }: Origin, label: string, amount = 1): void {
    this.minutes.add(this.org, signal, source, label, minuteOf(timeNs), amount);
  }
}
