import type { StoredSpan } from '../../model/encoded-span.js';
import { EVENT_SOURCES } from '../../model/run-event.js';
import { isSent, sourceOf } from '../../model/span-source.js';
import type { SpanSummary, Totalled } from '../../model/trace.js';
import { findHandovers, mayHaveHandovers } from '../../totals/find-handovers.js';
import type { AgentMetrics } from '../agent-metrics.js';

const REMEMBERED_SPANS = 10_000;
const OUTCOMES = { success: 'completed', error: 'failed', cancelled: 'cancelled' };

/** The delegations of run events are counted from the events. */
const seemsDerived = ({ runId, serviceName }: SpanSummary): boolean =>
  runId !== null && EVENT_SOURCES.some((source) => source === serviceName);

/**
 * Counts the delegations that spans show. Every new total of a trace shows them all again, so they count when the
 * trace finishes, and after that only if their span is one that this daemon has stored and not counted.
 */
export class HandoverCounter {
  /** Their sources, in two generations, so that forgetting is cheap. */
  private uncounted = new Map<string, string>();
  private older = new Map<string, string>();

  constructor(private readonly metrics: AgentMetrics) {}

  stored(span: StoredSpan): void {
    if (span.type !== 'agent' || span.status === 'running' || !isSent(span)) return;
    if (span.parentId === null && span.delegatedBy === null) return;
    if (this.uncounted.size === REMEMBERED_SPANS) [this.older, this.uncounted] = [this.uncounted, new Map()];
    this.uncounted.set(span.traceId + span.id, sourceOf(span));
  }

  totalled({ id, before, after, spans }: Totalled): void {
    if (!after || after.status === 'running' || !mayHaveHandovers(spans, after)) return;
    const finishes = before === null || before.status === 'running';
    for (const { span, source: above } of findHandovers(spans, after)) {
      const key = id + span.id;
      const presumed = finishes && above && !seemsDerived(span) ? 'otlp' : undefined;
      const source = this.uncounted.get(key) ?? this.older.get(key) ?? presumed;
      if (source === undefined || span.status === 'running') continue;
      this.uncounted.delete(key);
      this.older.delete(key);
      this.metrics.delegations.add([source, OUTCOMES[span.status]]);
    }
  }
}
