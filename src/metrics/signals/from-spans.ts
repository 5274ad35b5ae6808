import type { StoredSpan } from '../../model/encoded-span.js';
import { isSent, sourceOf } from '../../model/span-source.js';
import { durationMs } from '../../model/time.js';
import type { AgentCounters } from './agent-counters.js';

/** A running span is stored again when it ends, and counts then. */
export function countSpan(counters: AgentCounters, span: StoredSpan): void {
  if (span.status === 'running') return;
  counters.metrics.spans.add([]);
  const { role, wasRedacted } = span;
  if (span.type !== 'agent' && span.type !== 'tool_call' && role === null && !wasRedacted) return;
  const source = sourceOf(span);
  // Cantrip's events say it all themselves, even where the event that starts a span is lost.
  if (source === 'cantrip') return;

  const sent = isSent(span);
  const origin = { source, timeNs: span.endNs || span.startNs };
  const ms = durationMs(span.startNs, span.endNs) ?? 0;
  if (role === 'turn' || (sent && span.type === 'agent')) counters.turn(origin, span.agentId ?? '', ms);
  if (role === 'evaluation') counters.evaluation(origin, 'code', ms);
  if (span.type === 'tool_call') counters.tool(origin, span.toolName ?? span.name, ms, span.status === 'error');
  if (span.type === 'agent')
    counters.stop(origin, span.finishReason ?? (span.status === 'success' ? 'done' : span.status));
  if (sent && wasRedacted) counters.redaction(origin, 1);
}
