// The columns that say whose a span is.
import type { Branch } from '../../model/span.js';
import type { Client } from '../database.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from './stored-spans.js';

/** After inheritance, for the row `s` of `spans` and its row `t` of `traces`. */
export const SPAN_AGENT = 'coalesce(s.branch_agent_id, t.agent_id)';
export const SPAN_LABELS = 'coalesce(s.branch_labels, t.labels)';

export type BranchChange = SpanKey & Branch;

export async function saveBranches(client: Client, spans: BranchChange[]): Promise<void> {
  if (spans.length === 0) return;
  await client.query(
    `UPDATE spans s SET branch_agent_id = k.agent_id, branch_labels = k.labels
     FROM unnest(${KEY_LISTS}, $5::text[], $6::text[]) AS k (${KEY_NAMES}, agent_id, labels) WHERE ${MATCHES_KEY}`,
    [...keyLists(spans), spans.map((span) => span.branchAgentId), spans.map((span) => span.branchLabels)],
  );
}
