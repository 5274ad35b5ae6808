// The delegations that senders recorded, and the users whom sums name.

import type { Client } from '../database.js';
import { type OwnedDelegation, selectList } from '../delegations/delegation-row.js';
import { saveRecordedDelegation } from '../delegations/delegation-writes.js';
import type { UserMove } from '../erasure/erase-names.js';
import { overlapsRange, type Range, rangeValues } from '../ranges.js';

/** Locked to the end of the transaction. */
export async function nextRecordedDelegations(client: Client, range: Range, limit: number, after?: OwnedDelegation) {
  const { rows } = await client.query<OwnedDelegation>(
    `SELECT org, ${selectList()} FROM delegation_history
     WHERE found_in IS NULL AND ${overlapsRange('created_at', 'completed_at')} AND (org, id) > ($4, $5)
     ORDER BY org, id LIMIT $6 FOR UPDATE`,
    [...rangeValues(range), after?.org ?? '', after?.id ?? '0'.repeat(32), limit],
  );
  return rows;
}

export async function replaceDelegation(client: Client, record: OwnedDelegation): Promise<void> {
  await client.query('DELETE FROM delegation_history WHERE org = $1 AND id = $2', [record.org, record.id]);
  await saveRecordedDelegation(client, record);
}

/** Those with usage in the range, and those whom budgets name. */
export async function readSummedUsers(client: Client, range: Range): Promise<{ org: string; id: string }[]> {
  const inRange = overlapsRange('bucket_time', `bucket_time + interval '15 minutes'`);
  const { rows } = await client.query<{ org: string; id: string }>(
    `SELECT org, user_id AS id FROM usage_sums WHERE ${inRange}
     UNION SELECT org, user_id FROM usage_journal WHERE ${inRange}
     UNION SELECT org, label FROM signal_counts WHERE signal = 'spend_by_user' AND ($1::text IS NULL OR org = $1)
     UNION SELECT org, labels->>'user' FROM alerts WHERE labels->>'user' IS NOT NULL AND ($1::text IS NULL OR org = $1)`,
    rangeValues(range),
  );
  return rows;
}

/** Those of the moves whose user has no trace. */
export async function withoutTraces(client: Client, org: string, moves: UserMove[]) {
  const sql = 'SELECT DISTINCT user_id AS id FROM traces WHERE org = $1 AND user_id = ANY($2)';
  const { rows } = await client.query<{ id: string }>(sql, [org, moves.map(([from]) => from)]);
  return moves.filter(([from]) => !rows.some(({ id }) => id === from));
}
