import { REFUSED } from '../model/audit.js';
import { formatTime } from '../model/time.js';
import type { JsonObject } from '../model/value.js';
import { type Client, type Pool, transaction } from './database.js';
import { tryLock } from './locks.js';
import { Conditions } from './search/conditions.js';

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

const EXACT = ['action', 'user_id', 'resource_type', 'resource_id', 'trace_id'] as const;
export type AuditFilter = Partial<Record<(typeof EXACT)[number], string> & Record<'fromNs' | 'toNs', bigint>>;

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

/** The organisation's rows and those of none, newest first. */
export async function listAuditRows(client: Client, org: string, filter: AuditFilter, limit: number, offset: number) {
  const [from, to] = [filter.fromNs, filter.toNs].map((ns) => (ns === undefined ? ns : formatTime(ns)));
  const where = new Conditions().add('org = ? OR org IS NULL', org).addIf('ts >= ?', from).addIf('ts < ?', to);
  for (const column of EXACT) where.addIf(`${column} = ?`, filter[column]);
  const matching = `FROM audit_logs WHERE ${where.sql}`;
  const counted = await client.query<{ total: number }>(`SELECT count(*) AS total ${matching}`, where.values);
  const page = `SELECT * ${matching} ORDER BY ts DESC, id DESC ${where.bind('LIMIT ? OFFSET ?', limit, offset)}`;
  const { rows } = await client.query<AuditRow>(page, where.values);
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
