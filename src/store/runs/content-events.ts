import type { ContentEvent } from '../../normalise/logs/content-log.js';
import type { Client } from '../database.js';
import type { AwaitedSpan } from './awaited-spans.js';

/** The GenAI events of each of these spans. Their run is their trace. */
export async function readContentEvents(client: Client, spans: AwaitedSpan[]): Promise<ContentEvent[][]> {
  const { rows } = await client.query<ContentEvent & { position: number; nanos: number }>(
    `SELECT k.position, e.event_id AS id, e.type, e.ts AS "timeNs", e.ts_nanos AS nanos, e.data,
       coalesce(e.redacted_fields, '[]') AS "redactedFields"
     FROM unnest($1::text[], $2::text[], $3::text[]) WITH ORDINALITY AS k (org, run_id, span_id, position)
     JOIN run_events e ON (e.org, e.run_id, e.span_id) = (k.org, k.run_id, k.span_id)
     WHERE e.run_id = ANY($2) AND e.source = 'gen-ai'`,
    [spans.map(({ org }) => org), spans.map(({ traceId }) => traceId), spans.map(({ id }) => id)],
  );
  const events = spans.map((): ContentEvent[] => []);
  for (const row of rows) events[row.position - 1]?.push({ ...row, timeNs: row.timeNs + BigInt(row.nanos) });
  return events;
}
