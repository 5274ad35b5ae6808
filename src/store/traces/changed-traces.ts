import type { TraceKey } from '../../model/trace.js';
import { SUMMED_TOKENS } from '../../model/usage.js';
import type { Client } from '../database.js';

export interface TraceVersion extends TraceKey {
  /** Stays the same when a trace is totalled again to the same result, as after a repeated batch. */
  version: number;
}

export async function findChangedTraces(client: Client, orgs: string[], sinceMs: number): Promise<TraceVersion[]> {
  const { rows } = await client.query<TraceVersion>(
    `SELECT org, id, hashtext(concat_ws(' ', name, status, incomplete, agent_id, user_id, parent_trace_id, duration_ms,
       span_count, llm_call_count, tool_call_count, error_count, total_cost, embedding_cost, unpriced_call_count,
       ${SUMMED_TOKENS.map(({ trace }) => trace)}, embedding_tokens)) AS version
     FROM traces WHERE changed_at >= $1 AND org = ANY($2) ORDER BY changed_at, start_time`,
    [new Date(sinceMs), orgs],
  );
  return rows;
}
