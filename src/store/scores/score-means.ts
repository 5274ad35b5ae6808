import type { Calendar } from '../../totals/calendar.js';
import type { GroupBy } from '../../totals/groupings.js';
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import { IN_TRACE } from '../search/span-conditions.js';
import { SPAN_AGENT, SPAN_LABELS } from '../spans/span-labels.js';
import { keysFor } from '../usage/usage-breakdown.js';
import { select, type UsageFilter } from '../usage/usage-filter.js';

const isCall = (span: string) => `${span}.span_type IN ('llm_call', 'embedding')`;

/** Whether the call `s` is among those that a score of the span `judged` stands for. */
const IS_JUDGED = `CASE
  WHEN ${isCall('judged')} THEN s.span_id = judged.span_id
  ELSE ${isCall('s')} AND s.uncounted_reason IS NULL
    AND (judged.parent_span_id IS NULL OR s.branch_agent_id IS NOT DISTINCT FROM judged.branch_agent_id) END`;

/** A row for each score and call that it stands for, with the columns of usage. $1 to $3 are those of `select`. */
const scoredCalls = (name: string) => `(
  SELECT c.trace_id, c.id, c.value, c.org, coalesce(s.start_time, t.start_time) AS bucket_time,
    ${SPAN_AGENT} AS agent_id, t.agent_id AS entry_agent_id, t.user_id, t.channel, t.service_name,
    coalesce(${SPAN_LABELS}, '') AS labels, s.provider, s.model, coalesce(nullif(s.service_tier, 'default'), '') AS service_tier,
    (s.span_type = 'llm_call')::int AS llm_call_count, (s.span_type = 'embedding')::int AS embedding_call_count,
    0 AS input_tokens, 0 AS output_tokens, 0 AS total_cost
  FROM scores c JOIN traces t ON t.id = c.trace_id AND t.org = c.org
  LEFT JOIN spans judged ON ${IN_TRACE.replace(/\bs\./g, 'judged.')} AND judged.span_id = c.span_id
  LEFT JOIN spans s ON ${IN_TRACE} AND ${IS_JUDGED}
  WHERE c.name = ${name} AND c.value IS NOT NULL AND t.start_time < to_timestamp($3)
    AND (t.end_time IS NULL OR greatest(t.start_time, t.end_time) >= to_timestamp($2))) scored`;

export interface ScoreMean {
  score_mean: number | null;
  score_count: number;
}

/** Gives the mean of a score for a breakdown's keys. A score counts once in each row that has one of its calls. */
export async function scoreMeans(
  client: Client,
  filter: UsageFilter,
  name: string,
  groupings: GroupBy[],
  calendar: Calendar,
): Promise<(keys: (string | null)[]) => ScoreMean> {
  const { where, values } = select(filter);
  const keys = await keysFor(client, filter, groupings, calendar, values);
  const conditions = [where, ...keys.flatMap(({ calls }) => (calls ? `${calls} > 0` : []))];
  const rows = await queryInTime<ScoreMean & { keys: (string | null)[] }>(
    client,
    `SELECT keys, avg(value::numeric)::float8 AS score_mean, count(*) AS score_count FROM (
       SELECT DISTINCT trace_id, id, value, ARRAY[${keys.map(({ sql }) => `(${sql}) COLLATE "C"`)}] AS keys
       FROM ${scoredCalls(`$${values.push(name)}`)} WHERE ${conditions.join(' AND ')}
     ) once GROUP BY keys`,
    values,
  );
  const means = new Map(rows.map(({ keys, ...mean }) => [JSON.stringify(keys), mean]));
  return (keys) => means.get(JSON.stringify(keys)) ?? { score_mean: null, score_count: 0 };
}
