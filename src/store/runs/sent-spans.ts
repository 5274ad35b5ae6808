// The spans that coding agents send beside their log events.
import type { RunKey } from '../../model/run-event.js';
import type { SentSpan } from '../../model/sent-span.js';
import type { Client } from '../database.js';
import { keyOf } from '../traces/trace-keys.js';
import { runKeyLists } from './runs.js';

const NEWS_AT_ONCE = 5000;

/** The stored traces among `ids`, and those of the session that the run is named for, oldest first. */
export async function readTracesOfRun(client: Client, { org, runId }: RunKey, ids: string[]) {
  const sql = `SELECT id, trace_day AS day, start_time AS "startNs" FROM traces
    WHERE org = $1 AND (session_key = $2 OR id = ANY($3)) ORDER BY start_time`;
  return (await client.query<{ id: string; day: string; startNs: bigint }>(sql, [org, runId, ids])).rows;
}

/** Those of the run's session, and of the traces that its events name, in start order. */
export async function readSentSpans(client: Client, run: RunKey, traceIds: string[]): Promise<SentSpan[]> {
  const traces = await readTracesOfRun(client, run, traceIds);
  if (traces.length === 0) return [];
  const { rows } = await client.query<SentSpan>(
    `SELECT trace_id AS "traceId", span_id AS id, parent_span_id AS "parentId", span_type AS type, status,
       start_time AS "startNs", coalesce(end_time, start_time) AS "endNs", response_id AS "responseId",
       tool_name AS "toolName", tool_call_id AS "toolCallId",
       coalesce(input_tokens, 0) AS "inputTokens", coalesce(output_tokens, 0) AS "outputTokens"
     FROM spans WHERE trace_id = ANY($3) AND trace_day = ANY($4) AND org = $1
       AND span_type IN ('llm_call', 'tool_call', 'agent')
       AND run_id IS DISTINCT FROM $2 AND coalesce(session_key, $2) = $2
     ORDER BY start_time, trace_id, span_id`,
    [run.org, run.runId, traces.map(({ id }) => id), Array.from(new Set(traces.map(({ day }) => day)))],
  );
  return rows;
}

export interface SpanNews {
  org: string;
  traceId: string;
  sessionKey: string | null;
}

/** Notes, in the transaction that stores them, that a coding agent's trace has new spans. */
export async function addSpanNews(client: Client, news: SpanNews[]): Promise<void> {
  await client.query(
    'INSERT INTO agent_span_news (org, trace_id, session_key) SELECT * FROM unnest($1::text[], $2::uuid[], $3::text[])',
    [news.map(({ org }) => org), news.map(({ traceId }) => traceId), news.map(({ sessionKey }) => sessionKey)],
  );
}

export async function readSpanNews(client: Client): Promise<(SpanNews & { id: number })[]> {
  const sql =
    'SELECT id, org, trace_id AS "traceId", session_key AS "sessionKey" FROM agent_span_news ORDER BY id LIMIT $1';
  return (await client.query<SpanNews & { id: number }>(sql, [NEWS_AT_ONCE])).rows;
}

/** Has the runs that the news is about derived again, and forgets it. The caller holds the `runs` lock. */
export async function passOnSpanNews(client: Client, news: (SpanNews & { id: number })[]): Promise<void> {
  const { rows } = await client.query<{ id: string; org: string; session_key: string | null; unsettled: boolean }>(
    `SELECT id, org, session_key, coalesce(m.revision > coalesce(t.revision, 0), false) AS unsettled
     FROM (SELECT * FROM trace_marks WHERE id = ANY($1)) m FULL JOIN (SELECT * FROM traces WHERE id = ANY($1)) t USING (id, org)`,
    [news.map(({ traceId }) => traceId)],
  );
  const traces = new Map(rows.map((trace) => [keyOf(trace.org, trace.id), trace]));
  const runs: RunKey[] = [];
  const told: number[] = [];
  for (const { id, org, traceId, sessionKey } of news) {
    const trace = traces.get(keyOf(org, traceId));
    // A run finds its traces by their session, which this one may get with its next totals.
    if (trace?.unsettled && trace.session_key === null) continue;
    told.push(id);
    // Events that name no session have their trace as their run.
    for (const runId of [sessionKey, trace?.session_key, traceId]) if (runId) runs.push({ org, runId });
  }
  await client.query(
    `UPDATE runs SET derive_at = coalesce(derive_at, greatest(now(), rest_until)) WHERE (org, run_id) IN (
       SELECT org, run_id FROM runs WHERE (org, run_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))
       ORDER BY org, run_id FOR UPDATE
     )`,
    runKeyLists(runs),
  );
  await client.query('DELETE FROM agent_span_news WHERE id = ANY($1)', [told]);
}
