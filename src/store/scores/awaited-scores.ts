// Scores that name only a provider's response id wait here until the call is found.

import type { ResponseScore } from '../../model/score.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';
import { findTracesOfResponses } from '../spans/response-keys.js';
import { keyParameters } from '../traces/trace-keys.js';
import { type OwnedScore, saveScores } from './write-scores.js';

const AT_ONCE = 500;
/** How many hours before its score a call is looked for. Most are judged at once, and cost only the first look. */
const HOURS_BACK = [1, 7 * 24];

type Awaited = ResponseScore & { org: string };

export async function awaitResponses(client: Client, org: string, scores: ResponseScore[]): Promise<void> {
  if (scores.length === 0) return;
  await client.query(
    `INSERT INTO awaited_scores (id, response_id, judged_at_ms, name, value, label, org)
     SELECT *, $7 FROM unnest($1::uuid[], $2::text[], $3::bigint[], $4::text[], $5::float8[], $6::text[]) ORDER BY 1
     ON CONFLICT DO NOTHING`,
    [...columnsOf(scores, 'id', 'responseId', 'judgedAtMs', 'name', 'value', 'label'), org],
  );
}

async function withCalls(client: Client, scores: Awaited[], hoursBack: number): Promise<(OwnedScore & Awaited)[]> {
  const { rows } = await client.query<{ org: string; response_id: string; traceId: string; spanId: string }>(
    `SELECT org, response_id, trace_id AS "traceId", span_id AS "spanId" FROM spans
     WHERE trace_id = ANY($1) AND response_id = ANY($2) ORDER BY uncounted_reason IS NULL, start_time, span_id`,
    [await findTracesOfResponses(client, scores, hoursBack), scores.map((score) => score.responseId)],
  );
  // The last of a call's records is the one that counts.
  const callOf = new Map(rows.map((call) => [`${call.org}\0${call.response_id}`, call]));
  return scores.flatMap((score) => {
    const call = callOf.get(`${score.org}\0${score.responseId}`);
    return call ? [{ ...score, ...call }] : [];
  });
}

const AMONG = '(id, org) IN (SELECT * FROM unnest($1::uuid[], $2::text[]))';

/** Gives those that are due to their calls. Each of the others waits as long again, and gives up after a day. */
export async function placeAwaitedScores(client: Client) {
  const { rows: due } = await client.query<Awaited>(
    `SELECT org, id, response_id AS "responseId", judged_at_ms AS "judgedAtMs", name, value, label
     FROM awaited_scores WHERE retry_at <= now() ORDER BY retry_at LIMIT ${AT_ONCE} FOR UPDATE SKIP LOCKED`,
  );
  let left = due;
  for (const hoursBack of HOURS_BACK) {
    if (left.length === 0) break;
    const placed = await withCalls(client, left, hoursBack);
    await saveScores(client, placed);
    await client.query(`DELETE FROM awaited_scores WHERE ${AMONG}`, keyParameters(placed));
    left = left.filter((score) => !placed.some(({ id, org }) => id === score.id && org === score.org));
  }
  const expiry = `DELETE FROM awaited_scores WHERE ${AMONG} AND received_at < now() - interval '1 day'`;
  const expired = (await client.query(expiry, keyParameters(left))).rowCount ?? 0;
  await client.query(
    `UPDATE awaited_scores SET retry_at = now() + (now() - received_at) WHERE ${AMONG}`,
    keyParameters(left),
  );
  const { rows } = await client.query<{ ms: number | null }>(
    'SELECT extract(epoch FROM min(retry_at) - now())::float8 * 1000 AS ms FROM awaited_scores',
  );
  return { expired, hasMore: due.length === AT_ONCE, nextInMs: rows[0]?.ms ?? null };
}
