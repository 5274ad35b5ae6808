import type { Client } from '../database.js';
import { AGENT_COUNTS, type AgentCounts, lastCounts } from './agent-count-reads.js';
import {
  ANY_SUM,
  asNumbers,
  CALLS,
  FIGURES,
  type Figures,
  HOUR,
  MEASURES,
  OF_CALLS,
  SUM_FIGURES,
  SUMS,
} from './usage-columns.js';
import { labelFilters, select, type UsageFilter } from './usage-filter.js';
import { buildUserBitmaps } from './usage-users.js';

export interface OrgHour {
  org: string;
  seconds: number;
}

export interface DueHours {
  /** Hours that start before this are due, as are later ones that have been built before. */
  beforeMs: number;
  /** Leaves out hours that went stale more recently. */
  staleForMs: number;
  limit: number;
}

/** Takes due hours off the list of stale ones. The caller builds them in the same transaction. */
export async function takeStaleHours(client: Client, { beforeMs, staleForMs, limit }: DueHours): Promise<OrgHour[]> {
  const { rows } = await client.query<OrgHour>(
    `DELETE FROM usage_stale_hours WHERE (org, bucket_hour) IN (
       SELECT org, bucket_hour FROM usage_stale_hours h
       WHERE stale_since <= clock_timestamp() - $2 * interval '1 millisecond' AND (
         bucket_hour < to_timestamp($1)
         OR (SELECT true FROM usage_snapshots s WHERE s.org = h.org AND s.bucket_hour = h.bucket_hour LIMIT 1))
       ORDER BY stale_since, bucket_hour DESC LIMIT $3)
     RETURNING org, date_part('epoch', bucket_hour) AS seconds`,
    [beforeMs / 1000, staleForMs, limit],
  );
  return rows;
}

/** Marks the hours in which an agent reported counts that no snapshot has seen. */
export async function markReportedHours(client: Client): Promise<void> {
  await client.query(`
    INSERT INTO usage_stale_hours (org, bucket_hour)
    SELECT DISTINCT org, hour FROM agent_counts r, date_bin('1 hour', reported_at, 'epoch') AS hour
    WHERE NOT EXISTS (
      SELECT FROM usage_snapshots s
      WHERE s.org = r.org AND s.bucket_hour = hour AND s.agent_id = r.agent_id
        AND coalesce(${AGENT_COUNTS.map((count) => `s.${count}`).join(', ')}) IS NOT NULL)
    ON CONFLICT DO NOTHING`);
}

const HOURS = `(SELECT org, to_timestamp(seconds) AS bucket_hour FROM unnest($1::text[], $2::float8[]) AS h (org, seconds))`;
const during = (time: string) => `${time} >= h.bucket_hour AND ${time} < h.bucket_hour + interval '1 hour'`;
const CALL_FIGURES = new Set<string>(OF_CALLS);
const COLUMNS = `org, bucket_hour, agent_id, channel, provider, model, unique_users, ${FIGURES.join(', ')}`;

/** An agent that reported counts has a row even without traces. Its counts go on one row, so that they can be summed. */
const BUILD_TOTALS = `
  INSERT INTO usage_snapshots (${COLUMNS}, ${AGENT_COUNTS.join(', ')})
  WITH used AS (
    SELECT h.*, u.* FROM ${HOURS} h, LATERAL (
      SELECT entry_agent_id AS agent_id, channel, user_id, ${SUMS} FROM usage_sums e
      WHERE e.org = h.org AND ${during('bucket_time')} GROUP BY 1, 2, 3) u
  ), idle AS (
    SELECT h.*, r.agent_id FROM ${HOURS} h JOIN agent_counts r ON r.org = h.org AND ${during('reported_at')}
    EXCEPT SELECT org, bucket_hour, agent_id FROM used
  ), totals AS (
    SELECT org, bucket_hour, agent_id, channel, ${SUM_FIGURES},
      count(*) FILTER (WHERE user_id <> '' AND trace_count > 0) AS unique_users,
      channel = min(channel) OVER (PARTITION BY org, bucket_hour, agent_id) AS holds_counts
    FROM (SELECT * FROM used UNION ALL SELECT *, '', '', ${MEASURES.map(() => 0).join(', ')} FROM idle) u
    GROUP BY 1, 2, 3, 4
  )
  SELECT org, bucket_hour, nullif(agent_id, ''), nullif(channel, ''), '', '', unique_users, ${FIGURES.join(', ')}, c.*
  FROM totals t
  LEFT JOIN LATERAL (${lastCounts('t.org', 't.agent_id', `t.bucket_hour + interval '1 hour'`)}) c ON holds_counts`;

const detailFigure = (figure: (typeof FIGURES)[number]) =>
  CALL_FIGURES.has(figure) ? `sum(${figure})` : figure === 'avg_duration_ms' ? 'NULL::bigint' : '0';

/** Empty names mark a totals row, so here an unknown provider or model is spelled out. */
const DETAILS = `coalesce(nullif(provider, ''), 'unknown'), coalesce(nullif(model, ''), 'unknown'),
  0, ${FIGURES.map(detailFigure).join(', ')}`;

const BUILD_DETAILS = `
  INSERT INTO usage_snapshots (${COLUMNS})
  SELECT h.*, d.* FROM ${HOURS} h, LATERAL (
    SELECT nullif(entry_agent_id, ''), nullif(channel, ''), ${DETAILS}
    FROM usage_totals e WHERE e.org = h.org AND ${during('bucket_time')}
    GROUP BY 1, 2, 3, 4 HAVING sum(${CALLS}) > 0) d`;

const CLEAR = `DELETE FROM usage_snapshots s USING ${HOURS} h WHERE s.org = h.org AND s.bucket_hour = h.bucket_hour`;

/** Replaces the snapshots of these hours. The caller holds the `usage` lock. */
export async function buildSnapshots(client: Client, hours: OrgHour[]): Promise<void> {
  if (hours.length === 0) return;
  const values = [hours.map((hour) => hour.org), hours.map((hour) => hour.seconds)];
  for (const sql of [CLEAR, BUILD_TOTALS, BUILD_DETAILS, ...buildUserBitmaps(HOURS)]) await client.query(sql, values);
}

export interface SnapshotRow extends Figures, AgentCounts {
  bucket_hour: bigint;
  agent_id: string | null;
  channel: string | null;
  provider: string;
  model: string;
  unique_users: number;
}

/** The stored rows know no labels, so these are the same rows worked out from the sums. `where` picks the labels. */
function labelledSnapshots(where: string): string {
  const names = `org, ${HOUR} AS bucket_hour, nullif(entry_agent_id, '') AS agent_id, nullif(channel, '') AS channel`;
  const built = `usage_entries WHERE ${where} AND ${HOUR} IN (SELECT bucket_hour FROM usage_snapshots WHERE org = $1)`;
  return `(
    SELECT *, ${AGENT_COUNTS.map((count) => `NULL::bigint AS ${count}`)} FROM (
      SELECT org, bucket_hour, agent_id, channel, '' AS provider, '' AS model,
        count(*) FILTER (WHERE user_id <> '' AND trace_count > 0) AS unique_users, ${SUM_FIGURES}
      FROM (SELECT ${names}, user_id, ${SUMS} FROM ${built} GROUP BY 1, 2, 3, 4, 5 HAVING ${ANY_SUM}) u GROUP BY 1, 2, 3, 4
      UNION ALL
      SELECT ${names}, ${DETAILS} FROM ${built} GROUP BY 1, 2, 3, 4, 5, 6 HAVING sum(${CALLS}) > 0
    ) both_kinds) snapshots`;
}

/** By hour, each totals row before its details. */
export async function readSnapshots(client: Client, filter: UsageFilter, limit: number): Promise<SnapshotRow[]> {
  const { withoutLabels: where, values } = select(filter, 'bucket_hour');
  const labels = labelFilters(filter);
  const { org, fromMs, toMs } = filter;
  const labelled = {
    org,
    fromMs,
    toMs,
    ...Object.fromEntries(labels.map(([name, value]) => [`label.${name}`, value])),
  };
  const source =
    labels.length > 0 ? labelledSnapshots(select(labelled, 'bucket_time', values).where) : 'usage_snapshots';
  const { rows } = await client.query<SnapshotRow>(
    `SELECT bucket_hour, agent_id, channel, provider, model, unique_users, ${asNumbers([...FIGURES, ...AGENT_COUNTS])}
     FROM ${source} WHERE ${where} ORDER BY 1, 2, 3, 4, 5 LIMIT $${values.length + 1}`,
    [...values, limit],
  );
  return rows;
}
