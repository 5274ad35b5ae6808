// The columns that say whose a span is.
import type { Branch, Span } from '../../model/span.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { keyOf } from '../traces/trace-keys.js';
import { type SpanKey, spanUpdate } from './stored-spans.js';

/** After inheritance, for the row `s` of `spans` and its row `t` of `traces`. */
export const SPAN_AGENT = 'coalesce(s.branch_agent_id, t.agent_id)';
export const SPAN_LABELS = 'coalesce(s.branch_labels, t.labels)';

export type BranchChange = SpanKey & Branch;

export const saveBranches = spanUpdate<BranchChange>({
  branch_agent_id: ['text', (span) => span.branchAgentId],
  branch_labels: ['text', (span) => span.branchLabels],
});

export type LabelChange = SpanKey & Pick<Span, 'labels' | 'resourceLabels' | 'agentOfResource'>;

export const saveLabels = spanUpdate<LabelChange>({
  labels: ['text', (span) => span.labels],
  resource_labels: ['text', (span) => span.resourceLabels],
  agent_of_resource: ['boolean', (span) => span.agentOfResource],
});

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
