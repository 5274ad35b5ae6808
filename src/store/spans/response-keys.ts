// Finds the calls that several traces record. A unique key makes two commits that race meet.
import { hash } from 'node:crypto';
import { isDemo } from '../../model/demo.js';
import { sharedIdOf } from '../../model/response-id.js';
import { HOUR_MS, nsToMs } from '../../model/time.js';
import type { SpanSummary, TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { prepared } from '../prepared.js';
import { rowArrays } from '../row-arrays.js';
import { keyOf } from '../traces/trace-keys.js';

const FIRST_HOUR_MS = Date.UTC(2010, 0);
const LAST_HOUR = 0x7ffff;
const MOST_HOURS_OF_A_CALL = 48;
/** Past this, the id is a constant of some mock or proxy. */
const MOST_TRACES_OF_A_RESPONSE = 200;
const REMOVED_AT_ONCE = 20_000;

export interface Claimant extends TraceKey {
  spans: readonly SpanSummary[];
}

interface Claim {
  /** The hour and the start of the digest, in hex. Two calls that overlap share an hour. */
  key: string;
  digest: string;
  trace: TraceKey;
}

const digestOf = (org: string, responseId: string) => hash('sha256', `${org}\0${responseId}`);

/** How `shared_responses` names a response. */
export const responseOf = (org: string, responseId: string): string => digestOf(org, responseId).slice(0, 32);

/** Its own inverse. Only who knows the response id can read the trace id, so an erased trace leaves no name behind. */
const mask = (traceId: string, digest: string) =>
  (BigInt(`0x${traceId}`) ^ BigInt(`0x${digest.slice(32)}`)).toString(16).padStart(32, '0');

const hourOf = (ms: number) => Math.min(Math.max(Math.floor((ms - FIRST_HOUR_MS) / HOUR_MS), 0), LAST_HOUR);
const hourKey = (hour: number) => hour.toString(16).padStart(5, '0');

/** In key order, so that two commits cannot deadlock. */
function claimsOf(traces: Iterable<Claimant>): Claim[] {
  const claims: Claim[] = [];
  for (const trace of traces) {
    for (const span of trace.spans) {
      const id = sharedIdOf(span);
      if (id === undefined || isDemo(span.serviceName, trace.id)) continue;
      const digest = digestOf(trace.org, id);
      const first = hourOf(nsToMs(span.startNs));
      const last = Math.min(Math.max(first, hourOf(nsToMs(span.endNs ?? 0n))), first + MOST_HOURS_OF_A_CALL);
      for (let hour = first; hour <= last; hour++)
        claims.push({ key: hourKey(hour) + digest.slice(0, 11), digest, trace });
    }
  }
  claims.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)));
  return claims.filter(({ key, trace }, index) => key !== claims[index - 1]?.key || trace !== claims[index - 1]?.trace);
}

const ROWS = rowArrays<Claim>({
  key: ['bigint', (out, { key }) => out.hex(key)],
  masked_trace_id: ['uuid', (out, { trace, digest }) => out.hex(mask(trace.id, digest))],
});
const CLAIM = prepared(
  'claim_responses',
  `INSERT INTO response_keys SELECT * FROM ${ROWS.source} ON CONFLICT DO NOTHING`,
);

async function readHolders(client: Client, claims: Pick<Claim, 'key'>[]): Promise<Map<string, string>> {
  const { rows } = await client.query<{ key: string; masked_trace_id: string }>(
    `SELECT lpad(to_hex(key), 16, '0') AS key, masked_trace_id FROM response_keys WHERE key = ANY($1)`,
    [claims.map(({ key }) => BigInt(`0x${key}`))],
  );
  return new Map(rows.map((row) => [row.key, row.masked_trace_id]));
}

async function countSharers(client: Client, claims: Claim[]): Promise<Map<string, number>> {
  const { rows } = await client.query<{ response: string; count: number }>(
    'SELECT response, count(*) FROM shared_responses WHERE response = ANY($1) GROUP BY 1',
    [claims.map(({ digest }) => digest.slice(0, 32))],
  );
  return new Map(rows.map((row) => [row.response, row.count]));
}

/**
 * Notes the response ids of these traces' spans. Returns the traces, by `keyOf`, that share one with another trace: the caller
 * must have them totalled again. Call it before locking traces.
 */
export async function claimResponses(client: Client, traces: Iterable<Claimant>): Promise<Set<string>> {
  const sharing = new Set<string>();
  const claims = claimsOf(traces);
  if (claims.length === 0 || (await CLAIM(client, ROWS.values(claims))).rowCount === claims.length) return sharing;

  const [holders, sharers] = [await readHolders(client, claims), await countSharers(client, claims)];
  const rows: { response: string; org: string; id: string; time: Date }[] = [];
  for (const { key, digest, trace } of claims) {
    const response = digest.slice(0, 32);
    const masked = holders.get(key);
    const holder = masked ? mask(masked, digest) : trace.id;
    const count = sharers.get(response) ?? 0;
    if ((holder === trace.id && count === 0) || count >= MOST_TRACES_OF_A_RESPONSE) continue;
    sharers.set(response, count + 1);
    sharing.add(keyOf(trace.org, trace.id));
    const time = new Date(FIRST_HOUR_MS + Number.parseInt(key.slice(0, 5), 16) * HOUR_MS);
    for (const id of [holder, trace.id]) rows.push({ response, org: trace.org, id, time });
  }
  if (rows.length === 0) return sharing;
  // ON CONFLICT alone would wait for the aggregator, which may be waiting for this commit's traces.
  await client.query(
    `INSERT INTO shared_responses (response, trace_digest, org, trace_id, call_hour)
     SELECT response, sha256(uuid_send(id)), org, id, time
     FROM json_to_recordset($1) AS k (response uuid, org text, id uuid, time timestamptz)
     WHERE NOT EXISTS (
       SELECT FROM shared_responses s WHERE s.response = k.response AND s.trace_digest = sha256(uuid_send(k.id)))
     ORDER BY 1, 2 ON CONFLICT DO NOTHING`,
    [JSON.stringify(rows)],
  );
  return sharing;
}

/** The first trace that was seen with each response, where its call ran up to so many hours before it was judged. */
export async function findTracesOfResponses(
  client: Client,
  responses: { org: string; responseId: string; judgedAtMs: number }[],
  hoursBack: number,
): Promise<string[]> {
  const asked = responses.flatMap(({ org, responseId, judgedAtMs }) => {
    const digest = digestOf(org, responseId);
    // From an hour later, for a clock that is behind.
    const hours = Array.from({ length: hoursBack + 2 }, (_, back) => hourOf(judgedAtMs + (1 - back) * HOUR_MS));
    return hours.map((hour) => ({ key: hourKey(hour) + digest.slice(0, 11), digest }));
  });
  const holders = await readHolders(client, asked);
  return asked.flatMap(({ key, digest }) => {
    const masked = holders.get(key);
    return masked ? mask(masked, digest) : [];
  });
}

/** Forgets some of the responses from before then, and tells whether more are left. */
export async function removeOldResponses(client: Client, beforeMs: number): Promise<boolean> {
  const keys = await client.query(
    `DELETE FROM response_keys WHERE key IN (SELECT key FROM response_keys WHERE key < $1 ORDER BY key LIMIT ${REMOVED_AT_ONCE})`,
    [BigInt(`0x${hourKey(hourOf(beforeMs)).padEnd(16, '0')}`)],
  );
  // A shared response has its key too, so without one there is nothing to look for.
  if (keys.rowCount) await client.query('DELETE FROM shared_responses WHERE call_hour < $1', [new Date(beforeMs)]);
  return keys.rowCount === REMOVED_AT_ONCE;
}
