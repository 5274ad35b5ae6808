import { DIMENSIONS } from '../model/dimensions.js';
import { recordOf } from '../model/record-of.js';
import { HOUR_MS } from '../model/time.js';
import type { Contribution, Totalled, UsageShare } from '../model/trace.js';
import { SUMMED_TOKENS } from '../model/usage.js';
import type { Client } from '../store/database.js';
import { appendLatency } from '../store/latency/latency-journal.js';
import { MEASURES } from '../store/usage/usage-columns.js';
import { appendUsage, type UsageEntry } from '../store/usage/usage-journal.js';
import { quarterOf } from '../totals/usage-buckets.js';
import { isRepeat, newShares, noteCounted } from './counted-usage.js';
import { latencyDifferences } from './latency-changes.js';

type Measures = UsageEntry['measures'];
type Sign = 1 | -1;

export interface UsageChange extends Pick<Totalled, 'org' | 'before' | 'countedToNs'> {
  id?: string;
  after: Contribution | null;
}

const NOTHING = Object.fromEntries(MEASURES.map((measure) => [measure, 0n])) as Measures;

function addTrace(sum: Measures, trace: Contribution, sign: Sign): void {
  const one = BigInt(sign);
  sum.trace_count += one;
  if (trace.parentTraceId === null) sum.request_count += one;
  if (trace.status === 'error') sum.error_count += one;
  const inBranches = trace.shares.reduce((count, share) => count + share.toolCalls, 0);
  sum.tool_call_count += BigInt(sign * (trace.totals.toolCallCount - inBranches));
  if (trace.endNs === null) return;
  sum.ended_count += one;
  if (trace.endNs > trace.startNs) sum.duration_ns += one * (trace.endNs - trace.startNs);
}

function addShare(sum: Measures, share: UsageShare, sign: Sign): void {
  const one = BigInt(sign);
  if (share.toolCalls > 0) sum.tool_call_count += BigInt(sign * share.toolCalls);
  if (share.unpricedCalls > 0) {
    sum[share.embedding ? 'unpriced_embedding_count' : 'unpriced_call_count'] += BigInt(sign * share.unpricedCalls);
    sum.unpriced_input_tokens += BigInt(sign * share.input);
    sum.unpriced_output_tokens += BigInt(sign * share.output);
  }
  if (share.uncertainCalls > 0) sum.uncertain_call_count += BigInt(sign * share.uncertainCalls);
  if (share.embedding) {
    sum.embedding_call_count += BigInt(sign * share.calls);
    sum.embedding_tokens += BigInt(sign * share.input);
    sum.embedding_cost += one * share.cost;
    return;
  }
  sum.llm_call_count += BigInt(sign * share.calls);
  if (share.unmeteredCalls > 0) sum.unmetered_call_count += BigInt(sign * share.unmeteredCalls);
  for (const { kind, usage } of SUMMED_TOKENS) if (share[kind] > 0) sum[usage] += BigInt(sign * share[kind]);
  sum.total_cost += one * share.cost;
  if (share.fees > 0n) sum.unit_cost += one * share.fees;
  sum.cache_saving += one * share.cacheSaving;
}

/** The shares that go into one stored row. */
interface Row {
  bucketMs: number;
  calls?: UsageShare;
  embeddings?: UsageShare;
}

/**
 * As few rows as hold the shares, since rows are what usage costs. The first is for the trace's own figures too.
 * A trace always gives the same rows, so that a correction cancels them.
 */
function packShares(startMs: number, shares: UsageShare[]): Row[] {
  const first: Row = { bucketMs: startMs, calls: undefined, embeddings: undefined };
  const rows = [first];
  for (const share of shares) {
    const bucketMs = share.hour * HOUR_MS;
    const part = share.embedding ? 'embeddings' : 'calls';
    const hasOwnNames = share.agentId || share.labels || share.serviceTier;
    // What is unpriced or uncertain counts for the model of a row's calls, so such an embedding takes both places.
    if (share.embedding && share.unpricedCalls + share.uncertainCalls > 0) {
      rows.push({ bucketMs, calls: share, embeddings: share });
    } else if (bucketMs === startMs && !first[part] && !hasOwnNames) first[part] = share;
    else rows.push({ bucketMs, [part]: share });
  }
  return rows;
}

/** What these traces add to usage now, less what they added before. */
export function usageDifferences(changes: UsageChange[]): UsageEntry[] {
  const entries = new Map<string, UsageEntry>();

  function sumOf(org: string, trace: Contribution, { bucketMs, calls, embeddings }: Row): Measures {
    const share = calls ?? (embeddings && { ...embeddings, provider: '', model: '' });
    const names = {
      ...recordOf(DIMENSIONS, 'column', ({ of }) => of(trace, share) ?? ''),
      labels: share?.labels || (trace.labels ?? ''),
      embedding_provider: embeddings?.provider ?? '',
      embedding_model: embeddings?.model ?? '',
    };
    // Stored text never holds a NUL.
    const key = [org, bucketMs, ...Object.values(names)].join('\0');
    const entry = entries.get(key) ?? { org, bucketMs, names, measures: { ...NOTHING } };
    entries.set(key, entry);
    return entry.measures;
  }

  function add(org: string, trace: Contribution, sign: Sign, countedToNs: bigint | undefined): void {
    packShares(quarterOf(trace.startNs), newShares(trace, countedToNs)).forEach((row, index) => {
      const sum = sumOf(org, trace, row);
      if (index === 0 && !isRepeat(trace, countedToNs)) addTrace(sum, trace, sign);
      if (row.calls) addShare(sum, row.calls, sign);
      if (row.embeddings && row.embeddings !== row.calls) addShare(sum, row.embeddings, sign);
    });
  }

  for (const { org, before, after, countedToNs } of changes) {
    if (before) add(org, before, -1, countedToNs);
    if (after) add(org, after, 1, countedToNs);
  }
  return Array.from(entries.values()).filter(({ measures }) => MEASURES.some((measure) => measures[measure] !== 0n));
}

/** For changes that have their `countedToNs`. */
export async function journalUsage(client: Client, changes: UsageChange[]): Promise<void> {
  await appendUsage(client, usageDifferences(changes));
  await appendLatency(client, latencyDifferences(changes));
}

/** Runs in the transaction that stores the traces' totals, so that usage never differs from them. */
export async function recordUsage(client: Client, changes: UsageChange[]): Promise<void> {
  await noteCounted(client, changes);
  await journalUsage(client, changes);
}
