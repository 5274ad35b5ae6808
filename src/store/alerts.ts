import type { Client } from './database.js';

export const ALERT_STATES = ['firing', 'resolved'] as const;
export type AlertState = (typeof ALERT_STATES)[number];

/** A threshold that is exceeded now. */
export interface Breach {
  org: string;
  name: string;
  labels: Record<string, string>;
  summary: string;
  value: number;
  threshold: number;
}

export interface AlertRow extends Breach {
  id: string;
  fired_at: bigint;
  resolved_at: bigint | null;
}

/** Fires those that are not firing already, each as a new episode, and returns them. */
export async function fireAlerts(
  client: Client,
  breaches: (Breach & { id: string })[],
  now: Date,
): Promise<AlertRow[]> {
  if (breaches.length === 0) return [];
  const { rows } = await client.query<AlertRow>(
    `WITH firing AS (SELECT org, id FROM alerts WHERE resolved_at IS NULL),
     written AS (
       INSERT INTO alerts AS a (org, id, name, labels, summary, value, threshold, fired_at)
       SELECT org, id, name, labels, summary, value, threshold, $2 FROM json_populate_recordset(NULL::alerts, $1)
       ON CONFLICT (org, id) WHERE resolved_at IS NULL DO UPDATE SET
         labels = excluded.labels, summary = excluded.summary, value = excluded.value, threshold = excluded.threshold
       WHERE (a.summary, a.value, a.threshold) <> (excluded.summary, excluded.value, excluded.threshold)
       RETURNING *)
     SELECT * FROM written WHERE (org, id) NOT IN (TABLE firing)`,
    [JSON.stringify(breaches), now],
  );
  return rows;
}

/** Resolves every firing alert but these, and returns the ones that it resolved. */
export async function resolveOtherAlerts(
  client: Client,
  firing: { org: string; id: string }[],
  now: Date,
): Promise<AlertRow[]> {
  const { rows } = await client.query<AlertRow>(
    `UPDATE alerts SET resolved_at = $3
     WHERE resolved_at IS NULL AND (org, id) NOT IN (SELECT * FROM unnest($1::text[], $2::text[]))
     RETURNING *`,
    [firing.map((alert) => alert.org), firing.map((alert) => alert.id), now],
  );
  return rows;
}

export async function deleteResolvedAlerts(client: Client, before: Date): Promise<void> {
  await client.query('DELETE FROM alerts WHERE resolved_at < $1', [before]);
}

/** The firing ones first, and then the latest change first. */
export async function listAlerts(
  client: Client,
  org: string,
  filter: { state?: AlertState; name?: string; limit: number },
): Promise<AlertRow[]> {
  const { rows } = await client.query<AlertRow>(
    `SELECT * FROM alerts
     WHERE org = $1 AND ($2::text IS NULL OR (resolved_at IS NULL) = ($2 = 'firing')) AND ($3::text IS NULL OR name = $3)
     ORDER BY resolved_at DESC NULLS FIRST, fired_at DESC, id LIMIT $4`,
    [org, filter.state, filter.name, filter.limit],
  );
  return rows;
}
