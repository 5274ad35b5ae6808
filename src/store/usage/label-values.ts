// An id-like label would add rows to the sums for ever, so each month they keep only a label's first values apart.
// A value's place never changes, so a correction always meets the row that it corrects.
import { MAX_LABEL_VALUES } from '../../model/labels.js';
import type { Period } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { OTHERS } from './usage-columns.js';

const monthOf = (time: string) => `date_trunc('month', ${time}, 'UTC')`;

/** One label as JSON text spells it. */
export const labelEntry = (name: string, value: string): string =>
  `to_json(${name})::text || ':' || to_json(${value})::text`;

const SAME_LABEL = '(v.org, v.label, v.month) = (sets.org, entry.label, sets.month)';

/**
 * Common table expressions that number the new values in `taken`, and give these columns of its rows as `bounded`,
 * with one name for the values past the limit. The join is full so that it is hashed, however few rows Postgres expects.
 * The caller holds the `usage` lock.
 */
export const boundLabels = (columns: readonly string[]): string => `
  given AS MATERIALIZED (
    SELECT sets.*, entry.*, hashtextextended(value, 0) AS value_hash,
      CASE WHEN value <> '${OTHERS}' AND (
        SELECT true FROM usage_label_values v WHERE ${SAME_LABEL} AND v.value_hash = hashtextextended(value, 0)) IS NULL
      THEN (SELECT coalesce(max(number), 0) FROM usage_label_values v WHERE ${SAME_LABEL} AND number > 0) END AS last_number
    FROM (SELECT DISTINCT org, ${monthOf('bucket_time')} AS month, labels FROM taken WHERE labels <> '') sets,
      json_each_text(labels::json) WITH ORDINALITY AS entry (label, value, place)
  ), numbered AS (
    SELECT *, last_number + dense_rank() OVER (PARTITION BY org, label, month, last_number ORDER BY value_hash) AS number
    FROM given
  ), admitted AS (
    INSERT INTO usage_label_values (org, label, month, value_hash, number)
    SELECT DISTINCT org, label, month, value_hash, number FROM numbered WHERE number <= ${MAX_LABEL_VALUES}
  ), renamed AS (
    SELECT org, month, labels, '{' || string_agg(
      ${labelEntry('label', `CASE WHEN number > ${MAX_LABEL_VALUES} THEN '${OTHERS}' ELSE value END`)}, ',' ORDER BY place
    ) || '}' AS kept
    FROM numbered GROUP BY 1, 2, 3 HAVING max(number) > ${MAX_LABEL_VALUES}
  ), bounded AS MATERIALIZED (
    SELECT org, bucket_time, ${columns.map((name) => (name === 'labels' ? 'coalesce(kept, labels) AS labels' : name))}
    FROM (SELECT *, ${monthOf('bucket_time')} AS month FROM taken) t FULL JOIN renamed USING (org, month, labels)
  )`;

export async function isStoredLabel(client: Client, org: string, name: string): Promise<boolean> {
  const sql = 'SELECT FROM usage_label_values WHERE org = $1 AND label = $2 AND number > 0 LIMIT 1';
  return (await client.query(sql, [org, name])).rowCount === 1;
}

/** Whether a month of the period had no room for this value, so that its usage cannot be told from others'. */
export async function isPastLimit(
  client: Client,
  { org, fromMs, toMs }: Period & { org: string },
  [name, value]: [string, string],
): Promise<boolean> {
  if (value === OTHERS) return false;
  const { rowCount } = await client.query(
    `SELECT FROM usage_label_values last
     WHERE org = $1 AND label = $2 AND number = ${MAX_LABEL_VALUES}
       AND month >= ${monthOf('to_timestamp($4)')} AND month < to_timestamp($5)
       AND NOT EXISTS (
         SELECT FROM usage_label_values v
         WHERE (v.org, v.label, v.month, v.value_hash) = ($1, $2, last.month, hashtextextended($3, 0)))
     LIMIT 1`,
    [org, name, value, fromMs / 1000, toMs / 1000],
  );
  return rowCount === 1;
}
