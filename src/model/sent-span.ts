import type { Span } from './span.js';

/** A span that a coding agent sent itself, with what is needed to find its call among the agent's log events. */
export interface SentSpan
  extends Pick<
    Span,
    'traceId' | 'id' | 'parentId' | 'type' | 'status' | 'startNs' | 'responseId' | 'toolName' | 'toolCallId'
  > {
  endNs: bigint;
  inputTokens: number;
  outputTokens: number;
}
