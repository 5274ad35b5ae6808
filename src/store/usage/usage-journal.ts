import { msToNs } from '../../model/time.js';
import { copyRows } from '../copy.js';
import type { CopyWriter } from '../copy-writer.js';
import type { Client } from '../database.js';
import {
  ANY_SUM,
  ENTRY,
  FEW_NAMES,
  HOUR,
  MEASURES,
  type Measure,
  PARTS,
  STORED_NAMES,
  type StoredName,
  SUMS,
} from './usage-columns.js';

export interface UsageEntry {
  org: string;
  bucketMs: number;
  names: Record<StoredName, string>;
  /** Money is in pico-dollars. */
  measures: Record<Measure, bigint>;
}

const MONEY = new Set<Measure>(['total_cost', 'cache_saving', 'embedding_cost']);
const MEASURE_TYPES = MEASURES.map(
  (measure) => [measure, measure.endsWith('_count') ? 'count' : MONEY.has(measure) ? 'money' : 'sum'] as const,
);
const COLUMNS = ENTRY.split(', ');

function writeRow(out: CopyWriter, { org, bucketMs, names, measures }: UsageEntry): void {
  out.text(org);
  out.timestamp(msToNs(bucketMs));
  for (const name of STORED_NAMES) out.text(names[name]);
  for (const [measure, type] of MEASURE_TYPES) {
    if (type === 'count') out.bigint(Number(measures[measure]));
    else if (type === 'money') out.money(measures[measure]);
    else out.numeric(measures[measure]);
  }
}

export async function appendUsage(
  client: Client,
  entries: UsageEntry[],
  table: 'usage_journal' | 'recounted_usage' = 'usage_journal',
): Promise<void> {
  if (entries.length > 0) await copyRows(client, { table, columns: COLUMNS, writeRow }, entries);
}

/** Adds the rows of `source` to a table of sums, under those of their names that it keeps. */
function addTo(table: 'usage_sums' | 'usage_totals', kept: readonly string[], source: string): string {
  const names = STORED_NAMES.map((name) => (kept.includes(name) ? name : `''`)).join(', ');
  return `
    INSERT INTO ${table} AS s (${ENTRY}, names_digest)
    SELECT org, bucket_time, ${names}, ${SUMS}, substr(sha256(convert_to(ARRAY[${names}]::text, 'UTF8')), 1, 16)
    FROM ${source} GROUP BY org, bucket_time, ${kept.join(', ')} HAVING ${ANY_SUM}
    ON CONFLICT (org, bucket_time, names_digest) DO UPDATE
    SET ${MEASURES.map((measure) => `${measure} = s.${measure} + excluded.${measure}`).join(', ')}`;
}

/** Adds stored rows to `usage_totals`. They are taken apart when their users have been summed, and few are left. */
export function addToTotals(source: string): string {
  const key = `org, bucket_time, ${FEW_NAMES}, embedding_provider, embedding_model`;
  const shared = FEW_NAMES.filter((name) => name !== 'provider' && name !== 'model');
  const parts = PARTS.map(({ provider, model, measures }) => {
    const figures = MEASURES.map((measure) => (measures.includes(measure) ? measure : '0'));
    return `(${provider}, ${model}, ${figures.join(', ')})`;
  });
  return addTo(
    'usage_totals',
    FEW_NAMES,
    `(SELECT org, bucket_time, ${shared}, part.*
      FROM (SELECT ${key}, ${SUMS} FROM ${source} GROUP BY ${key}) together,
        LATERAL (VALUES ${parts.join(', ')}) part (provider, model, ${MEASURES.join(', ')})) parts`,
  );
}

const WRITTEN = `RETURNING ctid AS place, org, bucket_time, ${MEASURES.map((each) => `${each} = 0`).join(' AND ')} AS empty`;

const FOLD = `
  WITH taken AS (DELETE FROM usage_journal WHERE ctid = ANY (ARRAY(SELECT ctid FROM usage_journal LIMIT $1)) RETURNING *),
    sums AS (${addTo('usage_sums', STORED_NAMES, 'taken')} ${WRITTEN}),
    totals AS (${addToTotals('taken')} ${WRITTEN}),
    marked AS (
      INSERT INTO usage_stale_hours (org, bucket_hour) SELECT DISTINCT org, ${HOUR} FROM sums ON CONFLICT DO NOTHING)
  SELECT (SELECT count(*) FROM taken) AS folded,
    ARRAY(SELECT place::text FROM sums WHERE empty) AS usage_sums,
    ARRAY(SELECT place::text FROM totals WHERE empty) AS usage_totals`;

/** Moves up to `limit` journal entries into the sums, and returns how many. The caller holds the `usage` lock. */
export async function foldJournal(client: Client, limit: number): Promise<number> {
  // Far cheaper to plan than the fold, which an idle daemon would otherwise plan every second.
  if ((await client.query('SELECT FROM usage_journal LIMIT 1')).rowCount === 0) return 0;
  const { rows } = await client.query<{ folded: number; usage_sums: string[]; usage_totals: string[] }>(FOLD, [limit]);
  for (const table of ['usage_sums', 'usage_totals'] as const) {
    const emptied = rows[0]?.[table] ?? [];
    if (emptied.length > 0) await client.query(`DELETE FROM ${table} WHERE ctid = ANY ($1::tid[])`, [emptied]);
  }
  return rows[0]?.folded ?? 0;
}
