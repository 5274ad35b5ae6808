import { REFUSED } from '../model/audit.js';
import { formatTime, formatTimeOrNull } from '../model/time.js';
import type { JsonObject } from '../model/value.js';
import { type Client, type Pool, transaction } from './database.js';
import { tryLock } from './locks.js';

/** A row of `audit_logs`. */
export interface AuditRow {
  id: string;
  ts: bigint;
  org: string | null;
  user_id: string | null;
  action: string;
  resource_type: string;
  resource_id: string | null;
  ip_address: string | null;
  user_agent: string | null;
  trace_id: string;
  count: number;
  details: JsonObject;
}

type Exact = 'action' | 'user_id' | 'resource_type' | 'resource_id' | 'trace_id';
export type AuditFilter = Partial<Record<Exact, string> & Record<'fromNs' | 'toNs', bigint>>;

const WRITE_TIMEOUT_MS = 5000;
const PRUNE_TIMEOUT_MS = 60_000;

/** A row that is there already takes the new count, resource and details, so writing one twice does no harm. */
export async function writeAuditRows(pool: Pool, rows: AuditRow[]): Promise<void> {
  const sql = `
    INSERT INTO audit_logs SELECT * FROM json_populate_recordset(NULL::audit_logs, $1)
    ON CONFLICT (id) DO UPDATE
    SET count = excluded.count, resource_id = excluded.resource_id, details = excluded.details`;
  const json = JSON.stringify(rows.map((row) => ({ ...row, ts: formatTime(row.ts) })));
  await transaction(pool, { timeoutMs: WRITE_TIMEOUT_MS }, (client) => client.query(sql, [json]));
}

const MATCHING = `
  FROM audit_logs
  WHERE (org = $1 OR org IS NULL)
    AND ($2::text IS NULL OR action = $2)
    AND ($3::text IS NULL OR user_id = $3)
    AND ($4::text IS NULL OR resource_type = $4)
    AND ($5::text IS NULL OR resource_id = $5)
    AND ($6::text IS NULL OR trace_id = $6)
    AND ($7::timestamptz IS NULL OR ts >= $7)
    AND ($8::timestamptz IS NULL OR ts < $8)`;

/** The organisation's rows and those of none, newest first. */
export async function listAuditRows(client: Client, org: string, filter: AuditFilter, limit: number, offset: number) {
  const { action, user_id, resource_type, resource_id, trace_id, fromNs, toNs } = filter;
  const values = [org, action, user_id, resource_type, resource_id, trace_id, ...[fromNs, toNs].map(formatTimeOrNull)];
  const page = `SELECT * ${MATCHING} ORDER BY ts DESC, id DESC LIMIT $9 OFFSET $10`;
  const { rows } = await client.query<AuditRow>(page, [...values, limit, offset]);
  const counted = await client.query<{ total: number }>(`SELECT count(*) AS total ${MATCHING}`, values);
  return { rows, total: counted.rows[0]?.total ?? 0 };
}

/** Refusals beyond `maxRefusals` go, oldest first, and push out no other kind of row. */
export function pruneAuditRows(pool: Pool, maxRefusals: number, retentionDays: number): Promise<void> {
  return transaction(pool, { timeoutMs: PRUNE_TIMEOUT_MS }, async (client) => {
    if (!(await tryLock(client, 'audit'))) return;
    const surplus = 'SELECT id FROM audit_logs WHERE action = $1 ORDER BY ts DESC, id DESC OFFSET $2';
    await client.query(`DELETE FROM audit_logs WHERE id IN (${surplus})`, [REFUSED, maxRefusals]);
    if (retentionDays === 0) return;
    await client.query('DELETE FROM audit_logs WHERE ts < now() - make_interval(days => $1)', [retentionDays]);
  });
}
