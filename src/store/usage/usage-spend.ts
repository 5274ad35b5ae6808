import { DEMO_SERVICE } from '../../model/demo.js';
import { isLabelDimension, labelNameOf } from '../../model/labels.js';
import { type PicoUsd, parseUsd } from '../../model/money.js';
import type { Period } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { keyOf } from './usage-breakdown.js';
import { labelledEntries } from './usage-days.js';
import { entriesFor, partsFor } from './usage-filter.js';

export interface SpendQuery extends Period {
  /** Null for every organisation. */
  org: string | null;
  /** A dimension, or `org` for one row for each organisation. */
  groupBy: string;
  /** The one value of the dimension that is wanted. */
  only?: string;
}

export interface Spend {
  org: string;
  /** Null where it is unknown, and for a whole organisation. */
  key: string | null;
  /** Of model calls and embeddings together, as are the counts. */
  cost: PicoUsd;
  unpricedCalls: number;
  uncertainCalls: number;
}

/** Naming the organisations, even all of them, lets the key of the sums find the time. */
async function orgsWithUsage(client: Client): Promise<string[]> {
  const { rows } = await client.query<{ org: string }>(
    `WITH RECURSIVE summed (org) AS (
       SELECT min(org) FROM usage_totals
       UNION ALL
       SELECT (SELECT min(org) FROM usage_totals WHERE org > summed.org) FROM summed WHERE org IS NOT NULL
     )
     SELECT org FROM summed WHERE org IS NOT NULL UNION SELECT org FROM usage_journal`,
  );
  return rows.map(({ org }) => org);
}

/** One user and one value of a label are found by an index. */
function sourceOf({ groupBy, only, ...period }: SpendQuery): string {
  if (isLabelDimension(groupBy)) return `(${labelledEntries(period, labelNameOf(groupBy), only)}) entries`;
  return groupBy === 'user' ? partsFor({ ...period, user_id: only }) : entriesFor(period);
}

/** What was spent in whole quarters of an hour, dearest first, without demo data. It is as fresh as trace totals. */
export async function readSpend(client: Client, query: SpendQuery): Promise<Spend[]> {
  const { org, fromMs, toMs, groupBy, only } = query;
  const key = groupBy === 'org' ? 'NULL::text' : keyOf(groupBy).sql;
  const { rows } = await client.query<Omit<Spend, 'cost'> & { cost: string }>(
    `SELECT org, ${key} AS key, sum(total_cost + embedding_cost) AS cost,
       sum(unpriced_call_count + unpriced_embedding_count)::bigint AS "unpricedCalls",
       sum(uncertain_call_count)::bigint AS "uncertainCalls"
     FROM ${sourceOf(query)}
     WHERE org = ANY ($1) AND bucket_time >= to_timestamp($2) AND bucket_time < to_timestamp($3) AND service_name <> $4
       AND ($5::text IS NULL OR ${key} = $5)
     GROUP BY 1, 2
     HAVING sum(total_cost + embedding_cost + unpriced_call_count + unpriced_embedding_count) > 0
     ORDER BY cost DESC, org, key`,
    [org === null ? await orgsWithUsage(client) : [org], fromMs / 1000, toMs / 1000, DEMO_SERVICE, only ?? null],
  );
  return rows.map((row) => ({ ...row, cost: parseUsd(row.cost) }));
}
