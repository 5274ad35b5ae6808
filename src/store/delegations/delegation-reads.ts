import type { Delegation } from '../../model/delegation.js';
import { formatTimeOrNull } from '../../model/time.js';
import { type Bounded, readBounded } from '../bounded-rows.js';
import type { Client } from '../database.js';
import { selectList } from './delegation-row.js';

const EXACT_FILTERS = ['source_agent_id', 'target_agent_id', 'team_id', 'user_id', 'status'] as const;

export interface DelegationQuery extends Partial<Record<(typeof EXACT_FILTERS)[number], string | null>> {
  /** As hex. It matches either side of the link. */
  trace_id?: string | null;
  fromNs?: bigint;
  toNs?: bigint;
  limit: number;
  offset: number;
}

const samePair = (other: string) => `
  (${other}.org, ${other}.source_agent_id, ${other}.target_agent_id) = (d.org, d.source_agent_id, d.target_agent_id)
  AND (${other}.trace_id = d.trace_id OR ${other}.child_trace_id = d.child_trace_id)`;

const secondsApart = (a: string, b: string) =>
  `abs(extract(epoch FROM coalesce(${a}.completed_at, ${a}.created_at) - coalesce(${b}.completed_at, ${b}.created_at)))`;

/**
 * Whether a sender also recorded the delegation `d` that was found in spans. That is settled on reading, because
 * the two are written apart, in any order. Among those of one trace and one pair of agents, it is so if a record
 * names its span or trace, if there is a record for each, or if it and a record are each other's nearest in time.
 */
const IS_RECORDED_TOO = `EXISTS (
  SELECT FROM (
    SELECT created_at, completed_at, coalesce(r.span_id = d.span_id OR r.child_trace_id = d.child_trace_id, false) AS named
    FROM delegation_history r
    WHERE r.found_in IS NULL AND ${samePair('r')}
      AND coalesce(r.span_id = d.span_id, true) AND coalesce(r.child_trace_id = d.child_trace_id, true)
    ORDER BY named DESC, ${secondsApart('r', 'd')}, r.id LIMIT 1
  ) AS recorded
  WHERE named OR (
    SELECT count(p.found_in) * 2 <= count(*)
      OR d.id = (array_agg(p.id ORDER BY p.found_in IS NULL, ${secondsApart('p', 'recorded')}, p.id))[1]
    FROM delegation_history p WHERE ${samePair('p')}
  ))`;

const MATCHING = `
  FROM delegation_history d
  WHERE org = $1 AND ($2::uuid IS NULL OR $2 IN (trace_id, child_trace_id))
    AND ($3::timestamptz IS NULL OR created_at >= $3) AND ($4::timestamptz IS NULL OR created_at < $4)
    AND ${EXACT_FILTERS.map((column, index) => `($${index + 5}::text IS NULL OR ${column} = $${index + 5})`).join(' AND ')}
    AND (found_in IS NULL OR NOT ${IS_RECORDED_TOO})`;

/** A page, newest first, and how many match in all. */
export async function listDelegations(
  client: Client,
  org: string,
  query: DelegationQuery,
  maxBytes: number,
  resultCharacters?: number,
): Promise<Bounded<Delegation> & { total: number }> {
  const times = [query.fromNs, query.toNs].map(formatTimeOrNull);
  const values = [org, query.trace_id, ...times, ...EXACT_FILTERS.map((column) => query[column])];
  const sql = `SELECT ${selectList(resultCharacters)} ${MATCHING} ORDER BY created_at DESC, id DESC OFFSET ${query.offset}`;
  const large = ['task', 'result', 'error', 'metadata'];
  const page = await readBounded<Delegation>(client, { sql, values, large }, { limit: query.limit, maxBytes });
  const all = await client.query<{ count: number }>(`SELECT count(*) ${MATCHING}`, values);
  return { ...page, total: all.rows[0]?.count ?? 0 };
}

export async function findDelegation(
  client: Client,
  org: string,
  id: string,
  resultCharacters?: number,
): Promise<Delegation | undefined> {
  const sql = `SELECT ${selectList(resultCharacters)} FROM delegation_history WHERE org = $1 AND id = $2`;
  return (await client.query<Delegation>(sql, [org, id])).rows[0];
}
