import { DELEGATED_BY } from '../../model/delegation.js';
import type { JsonObject } from '../../model/value.js';
import type { Client } from '../database.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from '../spans/stored-spans.js';

/** What a delegation needs of an agent span beyond its summary. The previews are as long as they were kept. */
export interface AgentSpanDetail {
  input: string | null;
  output: string | null;
  /** As it was sent. */
  delegatedBy: unknown;
}

type SpanOfTrace = Omit<SpanKey, 'traceDay'>;

export const detailKey = ({ org, traceId, id }: SpanOfTrace): string => traceId + id + org;

/** By `detailKey`. */
export async function readAgentSpans(client: Client, spans: SpanKey[]): Promise<Map<string, AgentSpanDetail>> {
  if (spans.length === 0) return new Map();
  // Picked here, because `->>` fails on a row that has half a surrogate pair in any of its attributes.
  const { rows } = await client.query<SpanOfTrace & Omit<AgentSpanDetail, 'delegatedBy'> & { attributes: JsonObject }>(
    `SELECT s.org, s.trace_id AS "traceId", s.span_id AS id, input_preview AS input, output_preview AS output, attributes
     FROM unnest(${KEY_LISTS}) AS k (${KEY_NAMES}) JOIN spans s ON ${MATCHES_KEY}`,
    keyLists(spans),
  );
  return new Map(rows.map((row) => [detailKey(row), { ...row, delegatedBy: row.attributes[DELEGATED_BY] }]));
}
