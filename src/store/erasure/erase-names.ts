// The tables beside traces and runs in which an id can stand.
import { cutLabel } from '../../model/bounded-labels.js';
import { ERASED } from '../../model/subject.js';
import type { Client } from '../database.js';
import { lock } from '../locks.js';
import { ENTRY, MEASURES, STORED_NAMES } from '../usage/usage-columns.js';
import { foldWholeJournal } from '../usage/usage-journal.js';

/** A user's id, and the one that takes their usage: none if that is empty. With null the usage goes. */
export type UserMove = [from: string, to: string | null];

/** Takes these users out of sums, alerts and budgets. Only another user takes over what a budget has counted. */
export async function moveUsers(client: Client, org: string, moves: UserMove[]): Promise<void> {
  await lock(client, 'usage');
  const [from, to] = [moves.map(([id]) => id), moves.map(([, id]) => id)];
  const theirs = (table: string) => `SELECT ${ENTRY} FROM ${table} WHERE org = $1 AND user_id = ANY($2)`;
  const names = STORED_NAMES.map((name) => (name === 'user_id' ? 'side.id' : name));
  await client.query(
    `INSERT INTO usage_journal (${ENTRY})
     SELECT org, bucket_time, ${names}, ${MEASURES.map((measure) => `sign * ${measure}`)}
     FROM (${theirs('usage_journal')} UNION ALL ${theirs('usage_sums')}) theirs
     JOIN unnest($2::text[], $3::text[]) AS move (user_id, new_id) USING (user_id),
       LATERAL (VALUES (move.user_id, -1), (new_id, 1)) side (id, sign)
     WHERE side.id IS NOT NULL`,
    [org, from, to],
  );
  // Their rows now sum to nothing, and the fold deletes such rows.
  await foldWholeJournal(client);
  await client.query(
    'DELETE FROM usage_user_numbers WHERE org = $1 AND user_hash IN (SELECT hashtextextended(id, 0) FROM unnest($2::text[]) id)',
    [org, from],
  );
  await maskAlerts(client, org, from);
  const labels = new Map(moves.map(([id, next]) => [cutLabel(id), next && cutLabel(next)]));
  await client.query(
    `WITH taken AS (DELETE FROM signal_counts WHERE signal = 'spend_by_user' AND org = $1 AND label = ANY($2) RETURNING *)
     INSERT INTO signal_counts AS c
     SELECT signal, minute, org, source, m.new_label, sum(amount)
     FROM taken JOIN unnest($2::text[], $3::text[]) AS m (label, new_label) USING (label)
     WHERE m.new_label <> '' GROUP BY 1, 2, 3, 4, 5
     ON CONFLICT (signal, minute, org, source, label) DO UPDATE SET amount = c.amount + excluded.amount`,
    [org, Array.from(labels.keys()), Array.from(labels.values())],
  );
}

/**
 * Belongs in each transaction that lowers the user's spend. Their alerts then resolve as others do, which whoever was
 * paged must hear, without naming them in the log.
 */
export async function maskAlerts(client: Client, org: string, userIds: string[]): Promise<void> {
  await lock(client, 'alerts');
  await client.query(
    `UPDATE alerts SET labels = json_build_object('budget', labels->>'budget', 'user', $3::text), summary = $4
     WHERE org = $1 AND labels->>'user' = ANY($2)`,
    [org, userIds.map(cutLabel), ERASED, 'A user whose id has since been removed was over a budget.'],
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
