import { msToNs } from '../../model/time.js';
import { copyRows } from '../copy.js';
import type { CopyWriter } from '../copy-writer.js';
import type { Client } from '../database.js';
import { boundLabels, labelEntry } from './label-values.js';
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
import { DAY_NAMES } from './usage-days.js';

export interface UsageEntry {
  org: string;
  bucketMs: number;
  names: Record<StoredName, string>;
  /** Money is in pico-dollars. */
  measures: Record<Measure, bigint>;
}

const MONEY = new Set<Measure>(['total_cost', 'cache_saving', 'embedding_cost', 'unit_cost']);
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

const SUM_TABLES = ['usage_sums', 'usage_totals', 'usage_days', 'usage_label_days'] as const;
type SumTable = (typeof SUM_TABLES)[number];

/** Adds the rows of `source` to a table of sums, under those of their names that it keeps. */
function addTo(table: SumTable, kept: readonly string[], source: string): string {
  const names = STORED_NAMES.map((name) => (kept.includes(name) ? name : `''`)).join(', ');
  return `
    INSERT INTO ${table} AS s (${ENTRY}, names_digest)
    SELECT org, bucket_time, ${names}, ${SUMS}, substr(sha256(convert_to(ARRAY[${names}]::text, 'UTF8')), 1, 16)
    FROM ${source} GROUP BY org, bucket_time, ${kept.join(', ')} HAVING ${ANY_SUM}
    ON CONFLICT (org, bucket_time, names_digest) DO UPDATE
    SET ${MEASURES.map((measure) => `${measure} = s.${measure} + excluded.${measure}`).join(', ')}`;
}

/** Stored rows are taken apart when they have been summed by the names that are kept, and few are left. */
function partsOf(kept: readonly string[], source: string): string {
  const key = `org, bucket_time, ${kept}, embedding_provider, embedding_model`;
  const shared = kept.filter((name) => name !== 'provider' && name !== 'model');
  const parts = PARTS.map(({ provider, model, measures }) => {
    const figures = MEASURES.map((measure) => (measures.includes(measure) ? measure : '0'));
    return `(${provider}, ${model}, ${figures.join(', ')})`;
  });
  return `SELECT org, bucket_time, ${shared}, part.*
    FROM (SELECT ${key}, ${SUMS} FROM ${source} GROUP BY ${key}) together,
      LATERAL (VALUES ${parts.join(', ')}) part (provider, model, ${MEASURES.join(', ')})`;
}

const DAY = `date_bin('1 day', bucket_time, 'epoch') AS bucket_time`;

export const addToTotals = (source: string): string =>
  addTo('usage_totals', FEW_NAMES, `(${partsOf(FEW_NAMES, source)}) parts`);

/** `source` has the parts apart, as `usage_totals` does. */
export const addToDays = (source: string): string =>
  addTo('usage_days', FEW_NAMES, `(SELECT org, ${DAY}, ${FEW_NAMES}, ${MEASURES} FROM ${source}) parts`);

export function addToLabelDays(source: string): string {
  const kept = [...DAY_NAMES, 'labels'];
  const eachLabel = `(SELECT org, ${DAY}, '{' || ${labelEntry('key', 'value')} || '}' AS labels,
      ${DAY_NAMES}, embedding_provider, embedding_model, ${MEASURES}
    FROM (SELECT * FROM ${source}) e, json_each_text(nullif(labels, '')::json)) each_label`;
  return addTo('usage_label_days', kept, `(${partsOf(kept, eachLabel)}) parts`);
}

const WRITTEN = `RETURNING ctid AS place, org, bucket_time, ${MEASURES.map((each) => `${each} = 0`).join(' AND ')} AS empty`;

const FOLD = `
  WITH taken AS (DELETE FROM usage_journal WHERE ctid = ANY (ARRAY(SELECT ctid FROM usage_journal LIMIT $1)) RETURNING *),
    ${boundLabels([...STORED_NAMES, ...MEASURES])},
    sums AS (${addTo('usage_sums', STORED_NAMES, 'bounded')} ${WRITTEN}),
    parts AS (${partsOf(FEW_NAMES, 'taken')}),
    totals AS (${addTo('usage_totals', FEW_NAMES, 'parts')} ${WRITTEN}),
    days AS (${addToDays('parts')} ${WRITTEN}),
    label_days AS (${addToLabelDays('bounded')} ${WRITTEN}),
    marked AS (
      INSERT INTO usage_stale_hours (org, bucket_hour) SELECT DISTINCT org, ${HOUR} FROM sums ON CONFLICT DO NOTHING)
  SELECT (SELECT count(*) FROM taken) AS folded,
    ARRAY(SELECT place::text FROM sums WHERE empty) AS usage_sums,
    ARRAY(SELECT place::text FROM totals WHERE empty) AS usage_totals,
    ARRAY(SELECT place::text FROM days WHERE empty) AS usage_days,
    ARRAY(SELECT place::text FROM label_days WHERE empty) AS usage_label_days`;

/** Moves up to `limit` journal entries into the sums, and returns how many. The caller holds the `usage` lock. */
export async function foldJournal(client: Client, limit: number): Promise<number> {
  // Far cheaper to plan than the fold, which an idle daemon would otherwise plan every second.
  if ((await client.query('SELECT FROM usage_journal LIMIT 1')).rowCount === 0) return 0;
  const { rows } = await client.query<{ folded: number } & Record<SumTable, string[]>>(FOLD, [limit]);
  for (const table of SUM_TABLES) {
    const emptied = rows[0]?.[table] ?? [];
    if (emptied.length > 0) await client.query(`DELETE FROM ${table} WHERE ctid = ANY ($1::tid[])`, [emptied]);
  }
  return rows[0]?.folded ?? 0;
}

export const ENTRIES_PER_FOLD = 50_000;

/** The caller holds the `usage` lock. */
export async function foldWholeJournal(client: Client): Promise<void> {
  while ((await foldJournal(client, ENTRIES_PER_FOLD)) === ENTRIES_PER_FOLD);
}
