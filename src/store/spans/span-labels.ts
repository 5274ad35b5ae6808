// The columns that say whose a span is.
import type { Branch, Span } from '../../model/span.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { keyOf } from '../traces/trace-keys.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from './stored-spans.js';

/** After inheritance, for the row `s` of `spans` and its row `t` of `traces`. */
export const SPAN_AGENT = 'coalesce(s.branch_agent_id, t.agent_id)';
export const SPAN_LABELS = 'coalesce(s.branch_labels, t.labels)';

export type BranchChange = SpanKey & Branch;

export async function saveBranches(client: Client, spans: BranchChange[]): Promise<void> {
  if (spans.length === 0) return;
  await client.query(
    `UPDATE spans s SET branch_agent_id = k.agent_id, branch_labels = k.labels
     FROM unnest(${KEY_LISTS}, $6::text[], $7::text[]) AS k (${KEY_NAMES}, agent_id, labels) WHERE ${MATCHES_KEY}`,
    [...keyLists(spans), spans.map((span) => span.branchAgentId), spans.map((span) => span.branchLabels)],
  );
}

export type LabelChange = SpanKey & Pick<Span, 'labels' | 'resourceLabels' | 'agentOfResource'>;

export async function saveLabels(client: Client, spans: LabelChange[]): Promise<void> {
  await client.query(
    `UPDATE spans s SET labels = k.labels, resource_labels = k.of_resource, agent_of_resource = k.agent_of_resource
     FROM unnest(${KEY_LISTS}, $6::text[], $7::text[], $8::boolean[]) AS k (${KEY_NAMES}, labels, of_resource, agent_of_resource)
     WHERE ${MATCHES_KEY}`,
    [
      ...keyLists(spans),
      ...(['labels', 'resourceLabels', 'agentOfResource'] as const).map((field) => spans.map((span) => span[field])),
    ],
  );
}

/** The spans of these traces that give a label, or whose resource does. */
export async function readLabelled(client: Client, org: string, traceIds: string[]): Promise<LabelChange[]> {
  const { rows } = await client.query<LabelChange>(
    `SELECT org, trace_day AS "traceDay", trace_id AS "traceId", span_id AS id, labels,
       resource_labels AS "resourceLabels", agent_of_resource AS "agentOfResource"
     FROM spans WHERE trace_id = ANY($1) AND org = $2 AND coalesce(labels, resource_labels) IS NOT NULL`,
    [traceIds, org],
  );
  return rows;
}

/** Those of the traces that have labels or several agents. */
export async function pickAttributed<Trace extends TraceKey>(client: Client, traces: Trace[]): Promise<Trace[]> {
  const { rows } = await client.query<TraceKey>(
    `SELECT DISTINCT t.org, t.id FROM traces t JOIN spans s ON s.trace_id = t.id AND s.org = t.org AND s.trace_day = t.trace_day
     WHERE t.id = ANY($1) AND (t.labels IS NOT NULL OR s.agent_id <> t.agent_id OR s.branch_agent_id IS NOT NULL)`,
    [traces.map(({ id }) => id)],
  );
  const picked = new Set(rows.map(({ org, id }) => keyOf(org, id)));
  return traces.filter(({ org, id }) => picked.has(keyOf(org, id)));
}
