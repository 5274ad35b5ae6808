import { DIMENSIONS } from '../../model/dimensions.js';
import { isLabelDimension, labelNameOf } from '../../model/labels.js';
import { type Calendar, isCalendarUnit } from '../../totals/calendar.js';
import type { GroupBy } from '../../totals/groupings.js';
import type { Client } from '../database.js';
import {
  ANY_CALLS,
  ANY_SUM,
  asNumbers,
  CALLS,
  EMBEDDINGS,
  FIGURES,
  type Figures,
  OTHERS,
  SUM_FIGURES,
  SUMS,
} from './usage-columns.js';
import { labelValue } from './usage-days.js';
import { entriesFor, select, timeFor, type UsageFilter } from './usage-filter.js';
import { startsWithUsage } from './usage-queries.js';

export interface Key {
  /** Null for unknown. */
  sql: string;
  /** The column or label that it is worked out from. */
  name: string;
  /** For a key that only calls have: which calls. */
  calls?: string;
}

export function keyOf(grouping: string): Key {
  if (isLabelDimension(grouping)) return { sql: `nullif(${labelValue(labelNameOf(grouping))}, '')`, name: grouping };
  const dimension = DIMENSIONS.find(({ name }) => name === grouping);
  if (!dimension) return { sql: `nullif(model, '')`, name: 'model', calls: EMBEDDINGS };
  const { column, ofCalls, blank } = dimension;
  const sql = `coalesce(nullif(${column}, ''), ${blank ? `'${blank}'` : 'NULL'})`;
  return { sql, name: column, calls: ofCalls && (grouping === 'model' ? CALLS : ANY_CALLS) };
}

/** It adds their parameters to `values`. */
export async function keysFor(
  client: Client,
  filter: UsageFilter,
  groupings: GroupBy[],
  calendar: Calendar,
  values: unknown[],
): Promise<Key[]> {
  const keys: Key[] = [];
  for (const grouping of groupings) {
    if (isCalendarUnit(grouping)) {
      const startsMs = await startsWithUsage(client, filter, calendar, grouping);
      const names = values.push(startsMs.map((ms) => calendar.nameOf(grouping, ms)));
      const starts = values.push(startsMs.map((ms) => new Date(ms)));
      keys.push({
        sql: `($${names}::text[])[width_bucket(bucket_time, $${starts}::timestamptz[])]`,
        name: timeFor(startsMs),
      });
    } else keys.push(keyOf(grouping));
  }
  return keys;
}

/** Calls of an unknown model share their rows with the figures of whole traces, which belong to no model. */
const WITHOUT_TRACES = { request_count: 0, error_count: 0, tool_call_count: 0, avg_duration_ms: null };

/** More than this are summed in one last row. */
const MAX_ROWS = 10_000;

/** Dearest first. `otherCount` is the number of keys that the last row stands for, if it is such a sum. */
export async function usageBy(
  client: Client,
  filter: UsageFilter,
  groupings: GroupBy[],
  calendar: Calendar,
  { limit, offset }: { limit?: number; offset: number },
) {
  const { where, values } = select(filter);
  const keys = await keysFor(client, filter, groupings, calendar, values);
  const calls = keys.flatMap((key) => (key.calls ? `sum(${key.calls}) > 0` : []));
  const columns = keys.map((_, index) => `key${index}`);
  // A label's own rest goes last, where it joins the rest of a long answer.
  const isRest = keys.flatMap(({ name }, index) => (isLabelDimension(name) ? `key${index} = '${OTHERS}'` : 'false'));
  const order = `ORDER BY (${isRest.join(' AND ')}) IS TRUE, total_cost DESC, embedding_cost DESC, input_tokens DESC, ${columns}`;
  const shown = columns.map((column) => `CASE WHEN min(place) > ${MAX_ROWS} THEN '${OTHERS}' ELSE min(${column}) END`);
  const source = entriesFor(filter, ...keys.map(({ name }) => name));
  const { rows } = await client.query<Figures & { names: (string | null)[]; count: number }>(
    `SELECT names, count, ${asNumbers(FIGURES)} FROM (
       SELECT least(place, ${MAX_ROWS + 1}) AS place, count(*), ${SUM_FIGURES}, ARRAY[${shown}] AS names
       FROM (
         SELECT *, row_number() OVER (${order}) AS place FROM (
           SELECT * FROM (
             SELECT ${keys.map(({ sql }, index) => `${sql} AS key${index}`)}, ${SUMS} FROM ${source}
             WHERE ${where} GROUP BY ${columns} HAVING ${calls.join(' AND ') || ANY_SUM}
           ) sums ${order} LIMIT ${limit ?? 'ALL'} OFFSET ${offset}
         ) page
       ) ranked GROUP BY 1
     ) f ORDER BY place`,
    values,
  );
  return {
    rows: rows.map(({ names, count: _count, ...figures }) => ({
      key: names.some((name) => name !== null) ? names.map((name) => name ?? '').join(', ') : null,
      keys: Object.fromEntries(groupings.map((grouping, index) => [grouping, names[index] ?? null])),
      ...figures,
      ...(calls.length > 0 && WITHOUT_TRACES),
    })),
    otherCount: rows[MAX_ROWS]?.count ?? 0,
  };
}
