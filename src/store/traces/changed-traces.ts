import type { TraceKey } from '../../model/trace.js';
import { SUMMED_TOKENS } from '../../model/usage.js';
import type { Client } from '../database.js';

export interface TraceVersion extends TraceKey {
  /** Each has versions of its own. */
  part: 'totals' | 'scores';
  /** Stays the same when a trace is totalled again to the same result, as after a repeated batch. */
  version: number;
}

export async function findChangedTraces(client: Client, orgs: string[], sinceMs: number): Promise<TraceVersion[]> {
  const { rows } = await client.query<TraceVersion>(
    `SELECT org, id, 'totals' AS part, hashtext(concat_ws(' ', name, status, incomplete, agent_id, user_id, parent_trace_id, duration_ms,
       span_count, llm_call_count, tool_call_count, error_count, total_cost, embedding_cost, unpriced_call_count,
       uncertain_call_count, ${SUMMED_TOKENS.map(({ trace }) => trace)}, embedding_tokens)) AS version
     FROM traces WHERE changed_at >= $1 AND org = ANY($2) ORDER BY changed_at, start_time`,
    [new Date(sinceMs), orgs],
  );
  const scored = await client.query<TraceVersion>(
    `SELECT org, trace_id AS id, 'scores' AS part, hashtext(max(received_at)::text) AS version
     FROM scores WHERE received_at >= $1 AND org = ANY($2) GROUP BY org, trace_id`,
    [new Date(sinceMs), orgs],
  );
  return [...rows, ...scored.rows];
}
