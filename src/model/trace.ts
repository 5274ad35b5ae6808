import type { CallNames, Identities, Identity, SummedIdentity } from './dimensions.js';
import type { Timing } from './latency.js';
import type { PicoUsd } from './money.js';
import { recordOf } from './record-of.js';
import type { Branch, Span, Status } from './span.js';
import { SUMMED_TOKENS, type SummedToken } from './usage.js';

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
  | Identity
  | 'provider'
  | 'model'
  | 'responseId'
  | 'requestModel'
  | 'usage'
  | 'serviceTier'
  | 'units'
  | 'billing'
  | 'reportedCost'
  | 'reportedCostTrusted'
  | 'price'
  | 'ttftMs'
  | 'labels'
  | 'resourceLabels'
  | 'agentOfResource'
  | keyof Branch
  | 'input'
  | 'output'
  | 'uncounted'
  | 'own'
  | 'toolName'
  | 'toolCallId'
>;

export interface Totals extends Record<SummedToken['field'], number> {
  spanCount: number;
  llmCallCount: number;
  toolCallCount: number;
  errorCount: number;
  /** Of the priced calls. */
  cost: PicoUsd;
  /** Calls with usage but no price. */
  unpricedCallCount: number;
  /** Calls and embeddings whose cost has a caveat. */
  uncertainCallCount: number;
  /** Calls that reported no usage, so that there was nothing to price. */
  unmeteredCallCount: number;
  embeddingTokens: number;
  embeddingCost: PicoUsd;
  unpricedEmbeddingCount: number;
}

/** What one trace used of one model in a quarter of an hour. */
export interface UsageShare extends CallNames, Record<SummedToken['kind'], number> {
  /** Since 1970, in steps of a quarter. */
  hour: number;
  embedding: boolean;
  calls: number;
  unpricedCalls: number;
  uncertainCalls: number;
  unmeteredCalls: number;
  cost: PicoUsd;
  cacheSaving: PicoUsd;
  /** Set on a share that holds nothing else: the tool calls of a branch. */
  toolCalls: number;
  /** The part of the cost that is not for tokens, such as that of searches. */
  fees: PicoUsd;
}

/** Shares are stored in the order of these fields, so a new one goes last. An older share then has its blank. */
export const NO_SHARE: UsageShare = {
  hour: 0,
  embedding: false,
  provider: '',
  model: '',
  calls: 0,
  unpricedCalls: 0,
  ...recordOf(SUMMED_TOKENS, 'kind', () => 0),
  cost: 0n,
  cacheSaving: 0n,
  agentId: '',
  labels: '',
  toolCalls: 0,
  serviceTier: '',
  uncertainCalls: 0,
  fees: 0n,
  unmeteredCalls: 0,
};

/** Everything about a trace that follows from its spans and its declaration. */
export interface TraceSummary extends Identities {
  externalId: string | null;
  parentTraceId: string | null;
  name: string;
  status: Status;
  incomplete: boolean;
  error: string | null;
  models: string[];
  labels: string | null;
  startNs: bigint;
  endNs: bigint | null;
  inputPreview: string | null;
  outputPreview: string | null;
  totals: Totals;
  shares: UsageShare[];
  timings: Timing[];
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
    'status' | 'parentTraceId' | SummedIdentity | 'labels' | 'startNs' | 'endNs' | 'shares' | 'timings'
  > {
  totals: Pick<Totals, 'toolCallCount'>;
}

export type Standing = Pick<Span, 'price' | 'uncounted'>;

/** A trace whose totals have just been worked out. */
export interface Totalled extends TraceKey {
  traceDay: string;
  /** Null for a new trace. */
  before: Contribution | null;
  /** Null for one whose spans were all withdrawn. */
  after: TraceSummary | null;
  spans: readonly SpanSummary[];
  /** How the stored spans that now count otherwise did before, by their ids. */
  recounted?: Map<string, Standing>;
  /** `spans` are only a large trace's new spans and their neighbours. */
  isAddition?: boolean;
  /** Usage holds the trace up to here already, from before it expired or was erased. */
  countedToNs?: bigint;
}

/** The length of a preview in normal mode, and of a trace's previews in any mode. */
export const PREVIEW_CHARACTERS = 500;

/** The spans that a trace has its previews from. */
export type Previewed = Record<'input' | 'output', SpanSummary | undefined>;

/** From so many spans on, a trace is totalled by what was added to it. */
export const LARGE_TRACE = 2000;

/** How long an open trace's new spans may wait for its root, before they are totalled without it. */
export const OPEN_PACE_MS = 3000;
