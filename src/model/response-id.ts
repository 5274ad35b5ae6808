import type { Span } from './span.js';

/** Ollama draws one of 999 ids, some SDKs put a constant, and Codex's is made of its counts. */
const NOT_UNIQUE = /^(chatcmpl-\d{1,3}|codex-\d+-\d+|_*fake.*|unknown|none|null|undefined|\[redacted.*)$/i;

/** Whether no other call can have this response id. */
export const isUnique = (responseId: string): boolean => !NOT_UNIQUE.test(responseId);

export const isCall = ({ type }: Pick<Span, 'type'>): boolean => type === 'llm_call' || type === 'embedding';

/** The id by which a span's call is looked for in other traces. */
export function sharedIdOf(span: Pick<Span, 'type' | 'responseId' | 'endNs' | 'uncounted'>): string | undefined {
  const { responseId } = span;
  const isBilledCall = responseId !== null && isCall(span) && span.endNs !== null && span.uncounted !== 'unbilled';
  return isBilledCall && isUnique(responseId) ? responseId : undefined;
}
