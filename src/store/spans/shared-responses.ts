// The responses that several traces record, and what each trace knows of them.

import { hash } from 'node:crypto';
import type { Sighting } from '../../model/figures.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';
import { keyParameters } from '../traces/trace-keys.js';
import { restoreFigures, type StoredFigures, storeFigures } from './stored-figures.js';

export interface SharedResponse {
  response: string;
  traceDigest: string;
  org: string;
  /** Null once the trace is known to be gone. */
  traceId: string | null;
  hourNs: bigint;
  /** Null until its trace has been totalled with it. */
  sightings: Sighting[] | null;
}

type StoredSighting = Omit<Sighting, 'figures' | 'startNs' | 'endNs'> & {
  figures: StoredFigures;
  startNs: string;
  endNs: string;
};

export const traceDigestOf = (traceId: string): string => hash('sha256', Buffer.from(traceId, 'hex'));

export const sightingsJson = (sightings: Sighting[] | null): string | null =>
  sightings &&
  JSON.stringify(
    sightings.map(
      (each): StoredSighting => ({
        ...each,
        figures: storeFigures(each.figures),
        startNs: String(each.startNs),
        endNs: String(each.endNs),
      }),
    ),
  );

const restoreSighting = (each: StoredSighting): Sighting => ({
  ...each,
  figures: restoreFigures(each.figures),
  startNs: BigInt(each.startNs),
  endNs: BigInt(each.endNs),
});

const OF_TRACES =
  '(trace_digest, org) IN (SELECT sha256(uuid_send(id)), org FROM unnest($1::uuid[], $2::text[]) AS k (id, org))';

/** Every trace's row for each response that one of these traces shares. */
export async function readSharedResponses(client: Client, traces: TraceKey[]): Promise<SharedResponse[]> {
  const { rows } = await client.query<Omit<SharedResponse, 'sightings'> & { sightings: StoredSighting[] | null }>(
    `SELECT response, encode(trace_digest, 'hex') AS "traceDigest", org, trace_id AS "traceId", call_hour AS "hourNs", sightings
     FROM shared_responses WHERE response = ANY(ARRAY(SELECT response FROM shared_responses WHERE ${OF_TRACES}))`,
    keyParameters(traces),
  );
  return rows.map((row) => ({ ...row, sightings: row.sightings?.map(restoreSighting) ?? null }));
}

export async function saveSharedResponses(client: Client, rows: SharedResponse[]): Promise<void> {
  if (rows.length === 0) return;
  await client.query(
    `UPDATE shared_responses s SET trace_id = k.trace_id, sightings = k.sightings
     FROM unnest($1::uuid[], $2::text[], $3::uuid[], $4::json[]) AS k (response, digest, trace_id, sightings)
     WHERE s.response = k.response AND s.trace_digest = decode(k.digest, 'hex')`,
    [...columnsOf(rows, 'response', 'traceDigest', 'traceId'), rows.map((row) => sightingsJson(row.sightings))],
  );
}

/**
 * For erased traces. Where their usage goes too, so do their claims, and it returns the traces that shared a response
 * with them, which must be totalled again.
 */
export async function eraseSharedResponses(
  client: Client,
  traces: TraceKey[],
  withUsage: boolean,
): Promise<TraceKey[]> {
  const { rowCount } = await client.query(
    `UPDATE shared_responses SET trace_id = NULL, sightings = CASE WHEN $3 THEN '[]' ELSE sightings END WHERE ${OF_TRACES}`,
    [...keyParameters(traces), withUsage],
  );
  if (!rowCount || !withUsage) return [];
  return (await readSharedResponses(client, traces)).flatMap(({ org, traceId }) =>
    traceId ? { org, id: traceId } : [],
  );
}
