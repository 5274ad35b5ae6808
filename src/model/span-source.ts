import type { StoredSpan } from './encoded-span.js';
import { EVENT_SOURCES } from './run-event.js';

const DERIVED = new Map(EVENT_SOURCES.map((source) => [`spanledger.${source}`, source]));

/** Whether a sender made the span, rather than the daemon from run events. */
export const isSent = (span: StoredSpan): boolean => !DERIVED.has(span.scope.name);

export function sourceOf({ scope }: Pick<StoredSpan, 'scope'>): string {
  return DERIVED.get(scope.name) ?? (scope.name === 'spanledger.v1' ? 'native' : 'otlp');
}
