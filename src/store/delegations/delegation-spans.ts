import { DELEGATED_BY } from '../../model/delegation.js';
import type { JsonObject } from '../../model/value.js';
import type { Client } from '../database.js';

/** What a delegation needs of an agent span beyond its summary. The previews are as long as they were kept. */
export interface AgentSpanDetail {
  input: string | null;
  output: string | null;
  /** As it was sent. */
  delegatedBy: unknown;
}

interface SpanOfTrace {
  org: string;
  traceId: string;
  id: string;
}

export const detailKey = ({ org, traceId, id }: SpanOfTrace): string => traceId + id + org;

/** By `detailKey`. */
export async function readAgentSpans(client: Client, spans: SpanOfTrace[]): Promise<Map<string, AgentSpanDetail>> {
  if (spans.length === 0) return new Map();
  const traceIds = Array.from(new Set(spans.map((span) => span.traceId)));
  // Asked first, so that the second statement can leave the other partitions alone.
  const days = await client.query<{ trace_day: string }>('SELECT DISTINCT trace_day FROM traces WHERE id = ANY($1)', [
    traceIds,
  ]);
  // Picked here, because `->>` fails on a row that has half a surrogate pair in any of its attributes.
  const { rows } = await client.query<SpanOfTrace & Omit<AgentSpanDetail, 'delegatedBy'> & { attributes: JsonObject }>(
    `SELECT org, trace_id AS "traceId", span_id AS id, input_preview AS input, output_preview AS output, attributes
     FROM spans WHERE trace_id = ANY($1) AND trace_day = ANY($2) AND span_type = 'agent'`,
    [traceIds, days.rows.map((row) => row.trace_day)],
  );
  return new Map(rows.map((row) => [detailKey(row), { ...row, delegatedBy: row.attributes[DELEGATED_BY] }]));
}
