import { ByNames } from '../model/by-names.js';
import { HOUR_MS, nsToMs } from '../model/time.js';
import type { Contribution, Totalled, UsageShare } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { appendUsage, type EntryKey, UsageEntry } from '../store/usage/usage-entries.js';
import { noteExpired } from './expired-usage.js';
import { quarterOf } from './usage-buckets.js';

type Sign = 1 | -1;

export interface UsageChange extends Pick<Totalled, 'org' | 'before'> {
  id?: string;
  after: Contribution | null;
  /** Usage holds the trace up to here already, from before retention removed it. */
  countedToNs?: bigint;
}

/** Most amounts are zero or the first of their sum, and each operation on a bigint makes a new one. */
function plus(sum: bigint, amount: bigint | number, sign: Sign): bigint {
  if (!amount) return sum;
  const exact = typeof amount === 'bigint' ? amount : BigInt(amount);
  return sign < 0 ? sum - exact : sum ? sum + exact : exact;
}

function addTrace(sum: UsageEntry, trace: Contribution, sign: Sign): void {
  sum.traces += sign;
  if (trace.parentTraceId === null) sum.requests += sign;
  if (trace.status === 'error') sum.errors += sign;
  sum.toolCalls += sign * trace.totals.toolCallCount;
  if (trace.endNs === null) return;
  sum.ended += sign;
  if (trace.endNs > trace.startNs) sum.durationNs = plus(sum.durationNs, trace.endNs - trace.startNs, sign);
}

function addShare(sum: UsageEntry, share: UsageShare, sign: Sign): void {
  if (share.unpricedCalls > 0) {
    sum[share.embedding ? 'unpricedEmbeddings' : 'unpricedCalls'] += sign * share.unpricedCalls;
    sum.unpricedInput = plus(sum.unpricedInput, share.input, sign);
    sum.unpricedOutput = plus(sum.unpricedOutput, share.output, sign);
  }
  if (share.embedding) {
    sum.embeddings += sign * share.calls;
    sum.embeddingTokens = plus(sum.embeddingTokens, share.input, sign);
    sum.embeddingCost = plus(sum.embeddingCost, share.cost, sign);
    return;
  }
  sum.calls += sign * share.calls;
  sum.input = plus(sum.input, share.input, sign);
  sum.output = plus(sum.output, share.output, sign);
  sum.cacheRead = plus(sum.cacheRead, share.cacheRead, sign);
  sum.cacheWrite = plus(sum.cacheWrite, share.cacheWrite, sign);
  sum.thinking = plus(sum.thinking, share.thinking, sign);
  sum.cost = plus(sum.cost, share.cost, sign);
  sum.cacheSaving = plus(sum.cacheSaving, share.cacheSaving, sign);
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
    // Unpriced tokens count for the model of a row's calls, so an unpriced embedding takes both places.
    if (share.embedding && share.unpricedCalls > 0) rows.push({ bucketMs, calls: share, embeddings: share });
    else if (bucketMs === startMs && !first[part]) first[part] = share;
    else rows.push({ bucketMs, [part]: share });
  }
  return rows;
}

/** What these traces add to usage now, less what they added before. */
export function usageDifferences(changes: UsageChange[]): UsageEntry[] {
  const entries = new ByNames<UsageEntry>();

  function sumOf(org: string, trace: Contribution, { bucketMs, calls, embeddings }: Row): UsageEntry {
    const key: EntryKey = [
      org,
      bucketMs,
      trace.serviceName ?? '',
      calls?.provider ?? '',
      calls?.model ?? '',
      embeddings?.provider ?? '',
      embeddings?.model ?? '',
      trace.channel ?? '',
      trace.agentId ?? '',
      trace.userId ?? '',
    ];
    return entries.get(key) ?? entries.add(key, new UsageEntry(key));
  }

  function add(org: string, trace: Contribution, sign: Sign, countedToNs: bigint | undefined): void {
    const isRepeat = countedToNs !== undefined && trace.startNs <= countedToNs;
    const shares = isRepeat ? trace.shares.filter((share) => share.hour * HOUR_MS > nsToMs(countedToNs)) : trace.shares;
    packShares(quarterOf(trace.startNs), shares).forEach((row, index) => {
      const sum = sumOf(org, trace, row);
      if (index === 0 && !isRepeat) addTrace(sum, trace, sign);
      if (row.calls) addShare(sum, row.calls, sign);
      if (row.embeddings && row.embeddings !== row.calls) addShare(sum, row.embeddings, sign);
    });
  }

  for (const { org, before, after, countedToNs } of changes) {
    if (before) add(org, before, -1, countedToNs);
    if (after) add(org, after, 1, countedToNs);
  }
  return entries.values.filter((entry) => !entry.isEmpty);
}

/** Runs in the transaction that stores the traces' totals, so that usage never differs from them. */
export async function recordUsage(client: Client, changes: UsageChange[]): Promise<void> {
  await appendUsage(client, usageDifferences(await noteExpired(client, changes)));
}
