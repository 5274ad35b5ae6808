// How a difference in usage becomes a row of the journal.
import type { PicoUsd } from '../../model/money.js';
import { msToNs } from '../../model/time.js';
import { copyRows } from '../copy.js';
import type { CopyWriter } from '../copy-writer.js';
import type { Client } from '../database.js';

/** The journal's key, in an order that has the names with most values last. */
export type EntryKey = [
  org: string,
  bucketMs: number,
  serviceName: string,
  provider: string,
  model: string,
  embeddingProvider: string,
  embeddingModel: string,
  channel: string,
  agentId: string,
  userId: string,
];

/** Sums of what senders report are bigints, since one sender's absurd counts must still cancel exactly. */
export class UsageEntry {
  traces = 0;
  requests = 0;
  errors = 0;
  toolCalls = 0;
  ended = 0;
  durationNs = 0n;

  calls = 0;
  input = 0n;
  output = 0n;
  cacheRead = 0n;
  cacheWrite = 0n;
  thinking = 0n;
  cost: PicoUsd = 0n;
  cacheSaving: PicoUsd = 0n;
  unpricedCalls = 0;

  embeddings = 0;
  embeddingTokens = 0n;
  embeddingCost: PicoUsd = 0n;
  unpricedEmbeddings = 0;

  unpricedInput = 0n;
  unpricedOutput = 0n;

  constructor(readonly key: EntryKey) {}

  get isEmpty(): boolean {
    return this.traces === 0 && Object.values(this).every((value) => !value || value === this.key);
  }
}

const COLUMNS = `
  org bucket_time service_name provider model embedding_provider embedding_model channel agent_id user_id
  trace_count request_count error_count tool_call_count ended_count duration_ns
  llm_call_count input_tokens output_tokens cache_read_tokens cache_create_tokens thinking_tokens
  total_cost cache_saving unpriced_call_count
  embedding_call_count embedding_tokens embedding_cost unpriced_embedding_count
  unpriced_input_tokens unpriced_output_tokens`
  .trim()
  .split(/\s+/);

function writeRow(out: CopyWriter, entry: UsageEntry): void {
  for (const part of entry.key) {
    if (typeof part === 'string') out.text(part);
    else out.timestamp(msToNs(part));
  }

  out.bigint(entry.traces);
  out.bigint(entry.requests);
  out.bigint(entry.errors);
  out.bigint(entry.toolCalls);
  out.bigint(entry.ended);
  out.numeric(entry.durationNs);

  out.bigint(entry.calls);
  out.numeric(entry.input);
  out.numeric(entry.output);
  out.numeric(entry.cacheRead);
  out.numeric(entry.cacheWrite);
  out.numeric(entry.thinking);
  out.money(entry.cost);
  out.money(entry.cacheSaving);
  out.bigint(entry.unpricedCalls);

  out.bigint(entry.embeddings);
  out.numeric(entry.embeddingTokens);
  out.money(entry.embeddingCost);
  out.bigint(entry.unpricedEmbeddings);

  out.numeric(entry.unpricedInput);
  out.numeric(entry.unpricedOutput);
}

export async function appendUsage(
  client: Client,
  entries: UsageEntry[],
  table: 'usage_journal' | 'recounted_usage' = 'usage_journal',
): Promise<void> {
  if (entries.length > 0) await copyRows(client, { table, columns: COLUMNS, writeRow }, entries);
}
