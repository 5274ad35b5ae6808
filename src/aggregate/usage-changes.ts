import { HOUR_MS, nsToMs } from '../model/time.js';
import type { Contribution, Totalled, UsageShare } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { MEASURES } from '../store/usage-columns.js';
import { appendUsage, type UsageEntry } from '../store/usage-journal.js';
import { noteExpired } from './expired-usage.js';
import { quarterOf } from './usage-buckets.js';

type Measures = UsageEntry['measures'];
type Sign = 1 | -1;

export interface UsageChange extends Pick<Totalled, 'org' | 'before'> {
  id?: string;
  after: Contribution | null;
  /** Usage holds the trace up to here already, from before retention removed it. */
  countedToNs?: bigint;
}

const NOTHING = Object.fromEntries(MEASURES.map((measure) => [measure, 0n])) as Measures;

function addTrace(sum: Measures, trace: Contribution, sign: Sign): void {
  const one = BigInt(sign);
  sum.trace_count += one;
  if (trace.parentTraceId === null) sum.request_count += one;
  if (trace.status === 'error') sum.error_count += one;
  sum.tool_call_count += BigInt(sign * trace.totals.toolCallCount);
  if (trace.endNs === null) return;
  sum.ended_count += one;
  if (trace.endNs > trace.startNs) sum.duration_ns += one * (trace.endNs - trace.startNs);
}

function addShare(sum: Measures, share: UsageShare, sign: Sign): void {
  const one = BigInt(sign);
  if (share.unpricedCalls > 0) {
    sum[share.embedding ? 'unpriced_embedding_count' : 'unpriced_call_count'] += BigInt(sign * share.unpricedCalls);
    sum.unpriced_input_tokens += BigInt(sign * share.input);
    sum.unpriced_output_tokens += BigInt(sign * share.output);
  }
  if (share.embedding) {
    sum.embedding_call_count += BigInt(sign * share.calls);
    sum.embedding_tokens += BigInt(sign * share.input);
    sum.embedding_cost += one * share.cost;
    return;
  }
  sum.llm_call_count += BigInt(sign * share.calls);
  sum.input_tokens += BigInt(sign * share.input);
  sum.output_tokens += BigInt(sign * share.output);
  sum.cache_read_tokens += BigInt(sign * share.cacheRead);
  sum.cache_create_tokens += BigInt(sign * share.cacheWrite);
  sum.thinking_tokens += BigInt(sign * share.thinking);
  sum.total_cost += one * share.cost;
  sum.cache_saving += one * share.cacheSaving;
}

/** What these traces add to usage now, less what they added before. */
export function usageDifferences(changes: UsageChange[]): UsageEntry[] {
  const entries = new Map<string, UsageEntry>();

  function add(org: string, trace: Contribution, sign: Sign, countedToNs: bigint | undefined): void {
    const agent_id = trace.agentId ?? '';
    const channel = trace.channel ?? '';
    const user_id = trace.userId ?? '';
    const service_name = trace.serviceName ?? '';
    // Stored text never holds a NUL.
    const owner = `${org}\0${agent_id}\0${channel}\0${user_id}\0${service_name}`;
    function sumAt(bucketMs: number, provider: string, model: string): Measures {
      const key = `${owner}\0${provider}\0${model}\0${bucketMs}`;
      let entry = entries.get(key);
      if (!entry) {
        const names = { agent_id, channel, user_id, service_name, provider, model };
        entry = { org, bucketMs, names, measures: { ...NOTHING } };
        entries.set(key, entry);
      }
      return entry.measures;
    }
    const isRepeat = countedToNs !== undefined && trace.startNs <= countedToNs;
    if (!isRepeat) addTrace(sumAt(quarterOf(trace.startNs), '', ''), trace, sign);
    for (const share of trace.shares) {
      if (isRepeat && share.hour * HOUR_MS <= nsToMs(countedToNs)) continue;
      addShare(sumAt(share.hour * HOUR_MS, share.provider, share.model), share, sign);
    }
  }

  for (const { org, before, after, countedToNs } of changes) {
    if (before) add(org, before, -1, countedToNs);
    if (after) add(org, after, 1, countedToNs);
  }
  return Array.from(entries.values()).filter(({ measures }) => MEASURES.some((measure) => measures[measure] !== 0n));
}

/** Runs in the transaction that stores the traces' totals, so that usage never differs from them. */
export async function recordUsage(client: Client, changes: UsageChange[]): Promise<void> {
  await appendUsage(client, usageDifferences(await noteExpired(client, changes)));
}
