import { PER_COUNT, type Timed } from '../../model/latency.js';
import { msToNs } from '../../model/time.js';
import type { Client } from '../database.js';
import { prepared } from '../prepared.js';
import { type ArrayColumn, rowArrays } from '../row-arrays.js';
import { boundLabels } from '../usage/label-values.js';

/** What latency can be filtered by. */
export const LATENCY_NAMES = [
  'agent_id',
  'provider',
  'service_tier',
  'labels',
  'entry_agent_id',
  'channel',
  'service_name',
] as const;

export interface LatencyEntry {
  org: string;
  bucketMs: number;
  timed: Timed;
  key: string;
  /** In the order of `LATENCY_NAMES`. */
  names: string[];
  /** By bin. */
  counts: Map<number, number>;
}

/** Each step holds whole ones of the next, so a period of any length is covered by few rows. */
export const STEP_MINUTES = [1440, 120, 15];
/** With labels, few traces of two hours have the same names, so that step would only repeat the quarters. */
export const NAMED_STEP_MINUTES = [1440, 15];

function countsText({ counts }: LatencyEntry): string {
  let text = '';
  for (const [bin, count] of counts) if (count !== 0) text += `${text && ','}${count * PER_COUNT + bin}`;
  return text;
}

/** Entries as the rows of the journal. */
export const ENTRIES = rowArrays<LatencyEntry>({
  org: ['text', (out, entry) => out.text(entry.org)],
  bucket_time: ['timestamptz', (out, entry) => out.timestamp(msToNs(entry.bucketMs))],
  timed: ['text', (out, entry) => out.text(entry.timed)],
  key: ['text', (out, entry) => out.text(entry.key)],
  ...Object.fromEntries(
    LATENCY_NAMES.map((name, index): [string, ArrayColumn<LatencyEntry>] => [
      name,
      ['text', (out, entry) => out.text(entry.names[index] ?? '')],
    ]),
  ),
  counts: ['text', (out, entry) => out.text(countsText(entry))],
});

const APPEND = prepared(
  'append_latency',
  `INSERT INTO latency_journal (${ENTRIES.names}) SELECT * FROM ${ENTRIES.source}`,
);

export async function appendLatency(client: Client, entries: LatencyEntry[]): Promise<void> {
  if (entries.length > 0) await APPEND(client, ENTRIES.values(entries));
}

const BITS = Math.log2(PER_COUNT);

/** An array with each bin once, and none that is empty. */
const merged = (counts: string) => `ARRAY(
  SELECT sum(n >> ${BITS})::bigint * ${PER_COUNT} + (n & ${PER_COUNT - 1}) FROM unnest(${counts}) n
  GROUP BY n & ${PER_COUNT - 1} HAVING sum(n >> ${BITS}) <> 0)`;

/**
 * A row for each group of rows whose `counts` are text. Joining texts keeps names out of the work for each bin, which
 * costs far more than it does for each row.
 */
export const mergedBy = (columns: string, rows: string): string => `
  SELECT ${columns}, ${merged(`string_to_array(counts, ',')::bigint[]`)} AS counts
  FROM (SELECT ${columns}, string_agg(counts, ',') AS counts FROM ${rows} GROUP BY ${columns}) joined`;

const KEY = `org, bucket_time, timed, key, ${LATENCY_NAMES}`;
const STEPS = `(
  SELECT org, minutes, named, date_bin(minutes * interval '1 minute', bucket_time, 'epoch') AS bucket_time, timed, key,
    ${LATENCY_NAMES.map((name) => `CASE WHEN named THEN ${name} ELSE '' END AS ${name}`)}, counts
  FROM quarters, unnest(ARRAY[${STEP_MINUTES}]) minutes, unnest(ARRAY[true, false]) named
  WHERE NOT named OR minutes IN (${NAMED_STEP_MINUTES})) steps`;

const FOLD = `
  WITH taken AS (DELETE FROM latency_journal WHERE ctid = ANY (ARRAY(SELECT ctid FROM latency_journal LIMIT $1)) RETURNING *),
    ${boundLabels(['timed', 'key', ...LATENCY_NAMES, 'counts'])},
    quarters AS MATERIALIZED (SELECT ${KEY}, array_to_string(counts, ',') AS counts FROM (${mergedBy(KEY, 'bounded')}) q),
    written AS (
      INSERT INTO latency_sums AS s (minutes, named, ${KEY}, counts, names_digest)
      SELECT *, substr(sha256(convert_to(ARRAY[key, ${LATENCY_NAMES}]::text, 'UTF8')), 1, 16)
      FROM (${mergedBy(`minutes, named, ${KEY}`, `${STEPS} WHERE counts <> ''`)}) added
      ON CONFLICT (org, timed, named, minutes, bucket_time, names_digest)
      DO UPDATE SET counts = ${merged('s.counts || excluded.counts')}
      RETURNING ctid AS place, counts = '{}' AS empty)
  SELECT (SELECT count(*) FROM taken) AS folded, ARRAY(SELECT place::text FROM written WHERE empty) AS emptied`;

/** Moves up to `limit` journal entries into the sums, and returns how many. The caller holds the `usage` lock. */
export async function foldLatency(client: Client, limit: number): Promise<number> {
  if ((await client.query('SELECT FROM latency_journal LIMIT 1')).rowCount === 0) return 0;
  const { rows } = await client.query<{ folded: number; emptied: string[] }>(FOLD, [limit]);
  const { folded = 0, emptied = [] } = rows[0] ?? {};
  if (emptied.length > 0) await client.query('DELETE FROM latency_sums WHERE ctid = ANY ($1::tid[])', [emptied]);
  return folded;
}

/** Journals the move of all that has the labels `from` to those at the same place in `to`. The caller folds it. */
export async function moveLatencyLabels(client: Client, org: string, from: string[], to: string[]): Promise<void> {
  const names = KEY.replace('labels', 'side.labels');
  await client.query(
    `INSERT INTO latency_journal (${KEY}, counts)
     SELECT ${names}, array_to_string(ARRAY(
       SELECT sign * (n >> ${BITS}) * ${PER_COUNT} + (n & ${PER_COUNT - 1}) FROM unnest(counts) n), ',')
     FROM (
       SELECT ${KEY}, string_to_array(counts, ',')::bigint[] AS counts FROM latency_journal
       UNION ALL SELECT ${KEY}, counts FROM latency_sums WHERE named AND minutes = ${STEP_MINUTES.at(-1)}
     ) e JOIN unnest($2::text[], $3::text[]) AS move (labels, changed) USING (labels),
       LATERAL (VALUES (move.labels, -1), (changed, 1)) side (labels, sign)
     WHERE org = $1`,
    [org, from, to],
  );
}
