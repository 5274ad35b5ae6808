// Finds the traces behind a figure of usage, from the shares in which each trace keeps its own.
import { STANDARD_TIER } from '../../model/billing.js';
import { DIMENSIONS, type DimensionColumn } from '../../model/dimensions.js';
import { isLabelDimension, labelNameOf } from '../../model/labels.js';
import { HOUR_MS } from '../../model/time.js';
import { NO_SHARE, type UsageShare } from '../../model/trace.js';
import { QUARTER_MS, widen } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { Conditions, labelText } from './conditions.js';
import type { SearchFilter } from './filter.js';
import { matchTraces } from './search-traces.js';

export interface UsageMatch {
  match?: 'trace' | 'call';
  entry_agent_id?: string;
  service_tier?: string;
  /** The filter of a dimension or a label, for what has no value of it. */
  without?: string;
}

const ofShare = (field: keyof UsageShare) => `(share ->> ${Object.keys(NO_SHARE).indexOf(field)})`;
const orTraces = (field: keyof UsageShare, column: string) => `coalesce(nullif(${ofShare(field)}, ''), t.${column})`;

/** Where a call has its own value. Any other is its trace's. */
const OF_CALL: Partial<Record<DimensionColumn | 'labels', string>> = {
  model: ofShare('model'),
  provider: ofShare('provider'),
  agent_id: orTraces('agentId', 'agent_id'),
  labels: orTraces('labels', 'labels'),
  service_tier: `coalesce(nullif(${ofShare('serviceTier')}, ''), '${STANDARD_TIER}')`,
};

/** `matchTraces`, with the filters that usage has beside. */
export function matchUsage(client: Client, filter: SearchFilter & UsageMatch): Promise<Conditions> {
  const { without = '', service_tier } = filter;
  const lacked = DIMENSIONS.find(({ column }) => column === without);
  const byCall = filter.match === 'call' || service_tier !== undefined || lacked?.ofCalls;
  const sqlOf = (column: DimensionColumn | 'labels') =>
    `coalesce(${(byCall && OF_CALL[column]) || `t.${column === 'entry_agent_id' ? 'agent_id' : column}`}, '')`;

  const where = new Conditions().addIf('t.agent_id = ?', filter.entry_agent_id);
  // It shares the parameters of `where`.
  const call = byCall ? new Conditions(where.values) : where;
  if (lacked) call.add(`${sqlOf(lacked.column)} = ''`);
  if (isLabelDimension(without)) call.add(`strpos(${sqlOf('labels')}, ?) = 0`, `"${labelNameOf(without)}":"`);
  if (!byCall) return matchTraces(client, filter, where);

  const { fromNs, toNs, model, providers, agent_id, labels, ...ofTrace } = filter;
  const { fromMs, toMs } = widen({ fromNs, toNs }, QUARTER_MS);
  call
    .add(`coalesce(${ofShare('toolCalls')}, '0') = '0'`)
    .add(`${ofShare('hour')}::float8 >= ? AND ${ofShare('hour')}::float8 < ?`, fromMs / HOUR_MS, toMs / HOUR_MS)
    .addIf(`${sqlOf('model')} = ?`, model)
    .addIf(`${sqlOf('provider')} = ANY(?)`, providers)
    .addIf(`${sqlOf('agent_id')} = ?`, agent_id)
    .addIf(`${sqlOf('service_tier')} = ?`, service_tier);
  for (const label of labels) call.add(`strpos(${sqlOf('labels')}, ?) > 0`, labelText(label));
  // These spare reading the shares of traces that were over by then. A call may outlast its root, but not its arrival.
  where.add('t.start_time < to_timestamp(?)', toMs / 1000);
  where.add('t.end_time IS NULL OR greatest(t.end_time, t.received_at) >= to_timestamp(?)', fromMs / 1000);
  where.add(`EXISTS (SELECT FROM json_array_elements(t.usage_shares) share WHERE ${call.sql})`);
  return matchTraces(client, { ...ofTrace, labels: [] }, where);
}
