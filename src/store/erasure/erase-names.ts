// The tables beside traces and runs in which an id can stand.
import { ERASED } from '../../model/subject.js';
import type { Client } from '../database.js';
import { lock } from '../locks.js';
import { ENTRY, MEASURES, STORED_NAMES } from '../usage/usage-columns.js';
import { foldJournal } from '../usage/usage-journal.js';

const ENTRIES_PER_FOLD = 50_000;

/** Takes all of each user's usage from them, and gives it to another id: to none if that is empty, or with null away. */
export async function moveUsage(client: Client, org: string, moves: Map<string, string | null>): Promise<void> {
  await lock(client, 'usage');
  const from = Array.from(moves.keys());
  const theirs = (table: string) => `SELECT ${ENTRY} FROM ${table} WHERE org = $1 AND user_id = ANY($2)`;
  const names = STORED_NAMES.map((name) => (name === 'user_id' ? 'side.id' : name));
  await client.query(
    `INSERT INTO usage_journal (${ENTRY})
     SELECT org, bucket_time, ${names}, ${MEASURES.map((measure) => `sign * ${measure}`)}
     FROM (${theirs('usage_journal')} UNION ALL ${theirs('usage_sums')}) theirs
     JOIN unnest($2::text[], $3::text[]) AS move (user_id, new_id) USING (user_id),
       LATERAL (VALUES (move.user_id, -1), (new_id, 1)) side (id, sign)
     WHERE side.id IS NOT NULL`,
    [org, from, Array.from(moves.values())],
  );
  // Their rows now sum to nothing, and the fold deletes such rows.
  while ((await foldJournal(client, ENTRIES_PER_FOLD)) === ENTRIES_PER_FOLD);
  await client.query(
    'DELETE FROM usage_user_numbers WHERE org = $1 AND user_hash IN (SELECT hashtextextended(id, 0) FROM unnest($2::text[]) id)',
    [org, from],
  );
}

/** `labels` are a user's ids as alerts cut them. */
export async function deleteMinuteSpend(client: Client, org: string, labels: string[]): Promise<void> {
  const sql = `DELETE FROM signal_counts WHERE signal = 'spend_by_user' AND org = $1 AND label = ANY($2)`;
  await client.query(sql, [org, labels]);
}

/**
 * Belongs in each transaction that lowers the user's spend. Their alerts then resolve as others do, which whoever was
 * paged must hear, without naming them in the log.
 */
export async function maskAlerts(client: Client, org: string, labels: string[]): Promise<void> {
  await lock(client, 'alerts');
  await client.query(
    `UPDATE alerts SET labels = json_build_object('budget', labels->>'budget', 'user', $3::text), summary = $4
     WHERE org = $1 AND labels->>'user' = ANY($2)`,
    [org, labels, ERASED, 'A user whose id has since been removed was over a budget.'],
  );
}

/** Entries stay, without these ids. A refusal names its resource by a route, whose third part may be one of them. */
export async function maskAuditRows(client: Client, org: string, ids: string[]): Promise<void> {
  await client.query(
    `UPDATE audit_logs SET resource_id = $3 WHERE (org = $1 OR org IS NULL)
       AND (resource_id IN (SELECT unnest($2::text[])) OR split_part(resource_id, '/', 4) IN (SELECT unnest($4::text[])))`,
    [org, ids, ERASED, ids.map(encodeURIComponent)],
  );
  await client.query(
    `UPDATE audit_logs SET details = json_build_object('ids', ARRAY(
       SELECT CASE WHEN value = ANY($2) THEN $3 ELSE value END FROM json_array_elements_text(details->'ids')))
     WHERE org = $1 AND EXISTS (SELECT FROM json_array_elements_text(details->'ids') WHERE value = ANY($2))`,
    [org, ids, ERASED],
  );
}
