import type { StoredSpan } from '../../model/encoded-span.js';
import { EVENT_SOURCES } from '../../model/run-event.js';
import { durationMs } from '../../model/time.js';
import type { Tally } from './tally.js';

const DERIVED = new Map(EVENT_SOURCES.map((source) => [`spanledger.${source}`, source]));

/** Whether a sender made the span, rather than the daemon from run events. */
export const isSent = (span: StoredSpan): boolean => !DERIVED.has(span.scope.name);

export function sourceOf({ scope }: StoredSpan): string {
  return DERIVED.get(scope.name) ?? (scope.name === 'spanledger.v1' ? 'native' : 'otlp');
}

/** A running span is stored again when it ends, and counts then. */
export function tallySpan(tally: Tally, span: StoredSpan): void {
  if (span.status === 'running') return;
  tally.metrics.spans.add([]);
  const { role, wasRedacted } = span;
  if (span.type !== 'agent' && span.type !== 'tool_call' && role === null && !wasRedacted) return;
  const source = sourceOf(span);
  // Cantrip's events say it all themselves, even where the event that starts a span is lost.
  if (source === 'cantrip') return;

  const sent = isSent(span);
  const origin = { source, timeNs: span.endNs || span.startNs };
  const ms = durationMs(span.startNs, span.endNs) ?? 0;
  if (role === 'turn' || (sent && span.type === 'agent')) tally.turn(origin, span.agentId ?? '', ms);
  if (role === 'evaluation') tally.evaluation(origin, 'code', ms);
  if (span.type === 'tool_call') tally.tool(origin, span.toolName ?? span.name, ms, span.status === 'error');
  if (span.type === 'agent')
    tally.stop(origin, span.finishReason ?? (span.status === 'success' ? 'done' : span.status));
  if (sent && wasRedacted) tally.redaction(origin, 1);
}
