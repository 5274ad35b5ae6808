import { DELEGATED_BY } from './delegation.js';
import type { Span } from './span.js';
import type { SpanSummary } from './trace.js';
import type { Value } from './value.js';

/** A span as OTLP, for the destinations that get the same content. */
export interface ExportCopy {
  destinations: readonly string[];
  bytes: Buffer;
}

/**
 * A span while it waits for its commit: what is stored and exported as bytes, and as fields only what totals and
 * observers read. Thousands wait at a time, and as whole spans they would be the garbage collector's main work.
 */
export interface Posting
  extends SpanSummary,
    Pick<Span, 'traceId' | 'resource' | 'scope' | 'toolName' | 'finishReason'> {
  role: Value | undefined;
  delegatedBy: Value | undefined;
  wasRedacted: boolean;
  row: Buffer;
  copies: readonly ExportCopy[] | undefined;
}

export function postingOf(span: Span, row: Buffer, copies?: readonly ExportCopy[]): Posting {
  const { traceId, id, parentId, name, type, status, error, startNs, endNs, resource, scope, attributes } = span;
  const { serviceName, agentId, userId, sessionKey, runId, channel, provider, model, responseId, toolName } = span;
  const { finishReason, usage, price, uncounted, input, output } = span;
  // biome-ignore format: a plain copy
  return {
    traceId, id, parentId, name, type, status, error, startNs, endNs, resource, scope,
    serviceName, agentId, userId, sessionKey, runId, channel, provider, model, responseId, toolName,
    finishReason, usage, price, uncounted, input, output, row, copies,
    role: attributes.get('spanledger.role'),
    delegatedBy: attributes.get(DELEGATED_BY),
    wasRedacted: span.redactedFields.length > 0,
  };
}
