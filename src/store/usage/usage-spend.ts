import { DEMO_SERVICE } from '../../model/demo.js';
import { type PicoUsd, parseUsd } from '../../model/money.js';
import { floorTo, QUARTER_MS } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { entriesView } from './usage-columns.js';

const KEYS = { org: `''`, agent: 'agent_id', user: 'user_id', model: 'model' } as const;

export interface SpendQuery {
  /** Null for every organisation. */
  org: string | null;
  /** Counted from the start of its quarter of an hour. */
  sinceMs: number;
  /** `org` gives one row for each organisation. */
  groupBy: keyof typeof KEYS;
}

export interface Spend {
  org: string;
  /** The agent, user or model. Null where it is unknown, and for a whole organisation. */
  key: string | null;
  /** Of model calls and embeddings together, as is `unpricedCalls`. */
  cost: PicoUsd;
  unpricedCalls: number;
}

/** What has been spent since a time, dearest first, without demo data. It is as fresh as trace totals. */
export async function readSpend(client: Client, { org, sinceMs, groupBy }: SpendQuery): Promise<Spend[]> {
  // Naming the organisations, even all of them, lets the key of the sums find the time.
  const { rows } = await client.query<Omit<Spend, 'cost'> & { cost: string }>(
    `WITH RECURSIVE summed (org) AS (
       SELECT min(org) FROM usage_totals
       UNION ALL
       SELECT (SELECT min(org) FROM usage_totals WHERE org > summed.org) FROM summed WHERE org IS NOT NULL
     )
     SELECT org, nullif(${KEYS[groupBy]}, '') AS key, sum(total_cost + embedding_cost) AS cost,
       sum(unpriced_call_count + unpriced_embedding_count)::bigint AS "unpricedCalls"
     FROM ${entriesView(KEYS[groupBy])}
     WHERE org = ANY (coalesce($1, ARRAY(SELECT org FROM summed UNION SELECT org FROM usage_journal)))
       AND bucket_time >= $2 AND service_name <> $3
     GROUP BY 1, 2
     HAVING sum(total_cost + embedding_cost + unpriced_call_count + unpriced_embedding_count) > 0
     ORDER BY cost DESC, org, key`,
    [org === null ? null : [org], new Date(floorTo(sinceMs, QUARTER_MS)), DEMO_SERVICE],
  );
  return rows.map((row) => ({ ...row, cost: parseUsd(row.cost) }));
}
