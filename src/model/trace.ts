import type { PicoUsd } from './money.js';
import type { Price } from './price.js';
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
  | 'provider'
  | 'model'
  | 'responseId'
  | 'usage'
  | 'input'
  | 'output'
  | 'uncounted'
> & { price: Pick<Price, 'cost' | 'rates'> | null };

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

/** What one trace used of one model in a quarter of an hour. An unknown provider or model is empty. */
export interface UsageShare {
  /** Since 1970, in steps of a quarter. */
  hour: number;
  embedding: boolean;
  provider: string;
  model: string;
  calls: number;
  unpricedCalls: number;
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
  thinking: number;
  cost: PicoUsd;
  cacheSaving: PicoUsd;
}

/** Everything about a trace that follows from its spans and its declaration. */
export interface TraceSummary {
  externalId: string | null;
  parentTraceId: string | null;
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
  shares: UsageShare[];
  /** While it waits for its root: when it gives up. */
  settlesAtMs: number | null;
}

export interface TraceKey {
  org: string;
  id: string;
}

/** What a trace adds to hourly usage. */
export interface Contribution
  extends Pick<
    TraceSummary,
    'status' | 'parentTraceId' | 'serviceName' | 'agentId' | 'userId' | 'channel' | 'startNs' | 'endNs' | 'shares'
  > {
  totals: Pick<Totals, 'toolCallCount'>;
}

/** A trace whose totals have just been worked out. */
export interface Totalled extends TraceKey {
  /** Null for a new trace. */
  before: Contribution | null;
  /** Null for one whose spans were all withdrawn. */
  after: TraceSummary | null;
  spans: readonly SpanSummary[];
  /** Usage holds the trace up to here already, from before it expired or was erased. */
  countedToNs?: bigint;
}

/** The length of a preview in normal mode, and of a trace's previews in any mode. */
export const PREVIEW_CHARACTERS = 500;
