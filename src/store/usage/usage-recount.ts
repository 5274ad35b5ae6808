// Works usage out again from the stored traces, within one transaction.

import type { TraceKey } from '../../model/trace.js';
import { DAY_MS, floorTo, type Period } from '../../totals/usage-buckets.js';
import { inPages } from '../cursor.js';
import type { Client } from '../database.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from '../traces/contributions.js';
import { ERASED_COLUMNS, ERASED_TRACES, type ErasedRow, erasedOf, readErasedEnds } from '../traces/erased-traces.js';
import { keyOf } from '../traces/trace-keys.js';
import { ANY_SUM, ENTRY, HOUR, KEY, MEASURES, SUMS } from './usage-columns.js';
import { addToDays, addToLabelDays, addToTotals } from './usage-journal.js';

export interface Scope extends Period {
  /** Null for every organisation. */
  org: string | null;
}

const BATCH_TRACES = 2000;

const valuesOf = ({ org, fromMs, toMs }: Scope) => [org, fromMs / 1000, toMs / 1000];
const IN_ORG = '($1::text IS NULL OR org = $1)';
const within = (time: string) => `${IN_ORG} AND ${time} >= to_timestamp($2) AND ${time} < to_timestamp($3)`;
/** A trace that started earlier may have made calls in the period. */
const IN_SCOPE = `${IN_ORG} AND start_time < to_timestamp($3)
  AND (end_time IS NULL OR greatest(start_time, end_time) >= to_timestamp($2))`;

/**
 * Citus takes each connection's view at that connection's first statement. So this keeps to one connection for each
 * worker, and uses them all while no change to usage can commit. Rolling back frees the lock and keeps the views.
 */
const FIX_VIEW_ON_WORKERS = `
  SET LOCAL citus.multi_shard_modify_mode = sequential;
  SAVEPOINT unlocked;
  LOCK TABLE usage_journal IN SHARE MODE;
  SELECT max(changed_at) FROM traces;
  ROLLBACK TO unlocked;
  RELEASE unlocked;`;

/**
 * Must come first in its transaction. It fixes one view of traces and usage, which always change together, so
 * their difference stays true whatever is stored meanwhile. Returns how many traces there are to read.
 */
export async function beginRecount(client: Client, scope: Scope, onCitus: boolean): Promise<number> {
  // This lock holds up only another recount. An advisory one would fix the view before the wait, not after it.
  await client.query(`
    SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
    LOCK TABLE usage_stale_hours IN SHARE UPDATE EXCLUSIVE MODE;
    ${onCitus ? FIX_VIEW_ON_WORKERS : ''}
    CREATE TEMPORARY TABLE recounted_usage (LIKE usage_journal INCLUDING DEFAULTS) ON COMMIT DROP`);
  const { rows } = await client.query<{ count: number }>(
    `SELECT count(*) FROM traces WHERE ${IN_SCOPE}`,
    valuesOf(scope),
  );
  return rows[0]?.count ?? 0;
}

const inBatches = <Row extends object>(client: Client, select: string, scope: Scope) =>
  inPages<Row>(client, BATCH_TRACES, `${select} WHERE ${IN_SCOPE}`, valuesOf(scope));

/** Of the stored traces, and then of the erased ones whose usage was kept. */
export async function* readContributions(client: Client, scope: Scope) {
  const stored = `SELECT org, id, ${CONTRIBUTION_COLUMNS} FROM traces`;
  for await (const rows of inBatches<ContributionRow & TraceKey>(client, stored, scope)) {
    const ends = await readErasedEnds(client, rows);
    yield rows.map((row) => ({
      org: row.org,
      trace: contributionOf(row),
      countedToNs: ends.get(keyOf(row.org, row.id)),
    }));
  }
  for await (const rows of inBatches<ErasedRow>(client, `SELECT ${ERASED_COLUMNS} FROM ${ERASED_TRACES}`, scope)) {
    yield rows.map(erasedOf);
  }
}

const NEGATED = `${KEY}, ${MEASURES.map((measure) => `-${measure}`).join(', ')}`;

/** Journals what `recounted_usage` differs by, except in hours that have lost traces or calls, as to retention. */
export async function journalRecount(client: Client, scope: Scope): Promise<void> {
  await client.query(
    `INSERT INTO usage_journal (${ENTRY})
     SELECT ${ENTRY} FROM (
       SELECT *, sum(trace_count) OVER hour >= 0 AND sum(llm_call_count + embedding_call_count) OVER hour >= 0 AS whole
       FROM (
         SELECT ${KEY}, ${SUMS} FROM (
           SELECT ${ENTRY} FROM recounted_usage
           UNION ALL
           SELECT ${NEGATED} FROM usage_journal
           UNION ALL
           SELECT ${NEGATED} FROM usage_sums
         ) both_sides WHERE ${within('bucket_time')} GROUP BY ${KEY} HAVING ${ANY_SUM}
       ) differences WINDOW hour AS (PARTITION BY org, ${HOUR})
     ) judged WHERE whole`,
    valuesOf(scope),
  );
}

/** Makes the totals equal the sums that the recount was compared with. The caller holds the `usage` lock. */
export async function rebuildTotals(client: Client, scope: Scope): Promise<void> {
  await client.query(`DELETE FROM usage_totals WHERE ${within('bucket_time')}`, valuesOf(scope));
  await client.query(addToTotals(`usage_sums WHERE ${within('bucket_time')}`), valuesOf(scope));
  const days = valuesOf({
    ...scope,
    fromMs: floorTo(scope.fromMs, DAY_MS),
    toMs: floorTo(scope.toMs - 1, DAY_MS) + DAY_MS,
  });
  await client.query(`DELETE FROM usage_days WHERE ${within('bucket_time')}`, days);
  await client.query(addToDays(`usage_totals WHERE ${within('bucket_time')}`), days);
  await client.query(`DELETE FROM usage_label_days WHERE ${within('bucket_time')}`, days);
  await client.query(addToLabelDays(`usage_sums WHERE labels <> '' AND ${within('bucket_time')}`), days);
}

/** Marks every hour that has usage or snapshots as stale, and returns how many have usage. */
export async function markHours(client: Client, scope: Scope): Promise<number> {
  const { rows } = await client.query<{ count: number }>(
    `WITH used AS (
       SELECT org, ${HOUR} AS bucket_hour FROM usage_total_entries WHERE ${within('bucket_time')}
       GROUP BY 1, 2 HAVING ${ANY_SUM}
     ), marked AS (
       INSERT INTO usage_stale_hours (org, bucket_hour)
       SELECT * FROM used UNION SELECT org, bucket_hour FROM usage_snapshots WHERE ${within('bucket_hour')}
       ON CONFLICT DO NOTHING
     )
     SELECT count(DISTINCT bucket_hour) FROM used`,
    valuesOf(scope),
  );
  return rows[0]?.count ?? 0;
}
