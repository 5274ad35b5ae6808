// The values that a filter can take in a period, the most used first.
import { DIMENSIONS, IDENTITIES } from '../../model/dimensions.js';
import { isLabelDimension, labelNameOf } from '../../model/labels.js';
import { BINS_OF_CALLS, PER_COUNT } from '../../model/latency.js';
import type { Period } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { coveredBy } from '../latency/latency-queries.js';
import { queryInTime } from '../reader.js';
import { entriesFor } from '../usage/usage-filter.js';
import { Conditions, mentions } from './conditions.js';

const OF_TRACES = IDENTITIES.filter(({ name }) => !DIMENSIONS.some((dimension) => dimension.name === name));

/** Beside `label.NAME`. `label` and `score` have the names of those. */
export const SUGGESTED = [...[...DIMENSIONS, ...OF_TRACES].map(({ name }) => name), 'tool', 'label', 'score'];

const CALLS = 'llm_call_count + embedding_call_count';
const LABELS = `nullif(labels, '')::jsonb`;

/** A query for rows of `value` and `count`. */
function occurrences(dimension: string, org: string, period: Period, where: Conditions): string {
  const within = (time: string, table = '') =>
    where.bind(
      `${table}org = ? AND ${time} >= to_timestamp(?) AND ${time} < to_timestamp(?)`,
      ...[org, period.fromMs / 1000, period.toMs / 1000],
    );
  const summed = (value: string, column: string, count = `trace_count + tool_call_count + ${CALLS}`) =>
    `SELECT ${value} AS value, ${count} AS count FROM ${entriesFor(period, column)} WHERE ${within('bucket_time')}`;

  if (isLabelDimension(dimension))
    return summed(where.bind(`${LABELS} ->> ?::text`, labelNameOf(dimension)), dimension);
  if (dimension === 'label') return summed(`jsonb_object_keys(${LABELS})`, 'labels');
  if (dimension === 'score') {
    return `SELECT c.name AS value, 1 AS count FROM scores c JOIN traces t ON t.id = c.trace_id AND t.org = c.org
      WHERE ${within('t.start_time', 't.')}`;
  }
  if (dimension === 'tool') {
    const parts = coveredBy(new Conditions(where.values).add(`org = ? AND timed = 'tool'`, org), period, false);
    return `SELECT key AS value, n >> ${Math.log2(PER_COUNT)} AS count
      FROM ${parts}, unnest(string_to_array(counts, ',')::bigint[]) n WHERE n & ${PER_COUNT - 1} < ${BINS_OF_CALLS}`;
  }
  const ofUsage = DIMENSIONS.find(({ name }) => name === dimension);
  if (ofUsage) return summed(ofUsage.column, ofUsage.column, ofUsage.ofCalls && CALLS);
  const column = OF_TRACES.find(({ name }) => name === dimension)?.column;
  return `SELECT ${column} AS value, 1 AS count FROM traces WHERE ${within('start_time')}`;
}

export interface ValueQuery extends Period {
  org: string;
  /** One of `SUGGESTED`, or a label. */
  dimension: string;
  q?: string;
  limit: number;
}

export async function readValues(client: Client, query: ValueQuery): Promise<string[]> {
  const where = new Conditions();
  const found = occurrences(query.dimension, query.org, query, where);
  where.add(`value <> '' AND sum(count) > 0`).addIf(mentions('value'), query.q);
  const sql = `SELECT value FROM (${found}) found GROUP BY value HAVING ${where.sql}
    ORDER BY sum(count) DESC, value LIMIT ${query.limit}`;
  return (await queryInTime<{ value: string }>(client, sql, where.values)).map(({ value }) => value);
}
