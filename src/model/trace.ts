import type { PicoUsd } from './money.js';
import type { Span, Status } from './span.js';

/** What a trace needs to know of each of its spans. */
export type SpanSummary = Pick<
  Span,
  | 'id'
  | 'parentId'
  | 'name'
  | 'type'
  | 'status'
  | 'error'
  | 'startNs'
  | 'endNs'
  | 'serviceName'
  | 'agentId'
  | 'userId'
  | 'sessionKey'
  | 'runId'
  | 'channel'
  | 'model'
  | 'responseId'
  | 'usage'
  | 'input'
  | 'output'
  | 'uncounted'
> & { price: { cost: PicoUsd } | null };

export interface Totals {
  spanCount: number;
  llmCallCount: number;
  toolCallCount: number;
  errorCount: number;
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens: number;
  cacheWriteTokens: number;
  thinkingTokens: number;
  /** Of the priced calls. */
  cost: PicoUsd;
  /** Calls with usage but no price. */
  unpricedCallCount: number;
  /** Calls that reported no usage, so that there was nothing to price. */
  unmeteredCallCount: number;
  embeddingTokens: number;
  embeddingCost: PicoUsd;
  unpricedEmbeddingCount: number;
}

/** Everything about a trace that follows from its spans. */
export interface TraceSummary {
  name: string;
  status: Status;
  incomplete: boolean;
  error: string | null;
  serviceName: string | null;
  agentId: string | null;
  userId: string | null;
  sessionKey: string | null;
  runId: string | null;
  channel: string | null;
  models: string[];
  startNs: bigint;
  endNs: bigint | null;
  inputPreview: string | null;
  outputPreview: string | null;
  totals: Totals;
  /** While it waits for its root: when it gives up. */
  settlesAtMs: number | null;
}

export interface TraceKey {
  org: string;
  id: string;
}

/** The length of a preview in normal mode, and of a trace's previews in any mode. */
export const PREVIEW_CHARACTERS = 500;
