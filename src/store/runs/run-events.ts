import { groupBy } from '../../model/group-by.js';
import type { RunEvent } from '../../model/run-event.js';
import { type Bounds, readBounded } from '../bounded-rows.js';
import { type CopyTarget, copyRows } from '../copy.js';
import type { Client } from '../database.js';
import { columnsOf } from '../row-arrays.js';
import type { AwaitedSpan } from './awaited-spans.js';
import { type RunPlace, runKeyLists } from './runs.js';

export interface PlacedEvent {
  run: RunPlace;
  /** Its place in the run's stream. */
  streamSeq: number;
  event: RunEvent;
}

const RUN_EVENTS: CopyTarget<PlacedEvent> = {
  table: 'run_events',
  columns: `org run_id run_month event_id seq sender_seq ts ts_nanos source type visibility
    turn_id span_id parent_span_id tool_name error_class data redacted_fields withheld_keys`.split(/\s+/),
  writeRow(writer, { run, streamSeq, event }) {
    writer.text(run.org);
    writer.text(run.runId);
    writer.date(run.month);
    writer.hex(event.id);
    writer.bigint(streamSeq);
    writer.bigint(event.seq);
    writer.timestamp(event.timeNs);
    writer.smallint(Number(event.timeNs % 1000n));
    writer.text(event.source);
    writer.text(event.type);
    writer.text(event.visibility);
    writer.text(event.turnId);
    writer.text(event.spanId);
    writer.text(event.parentSpanId);
    writer.text(event.toolName);
    writer.text(event.errorClass);
    writer.text(JSON.stringify(event.data));
    writer.text(event.redactedFields.length > 0 ? JSON.stringify(event.redactedFields) : null);
    writer.text(event.withheldKeys.length > 0 ? JSON.stringify(event.withheldKeys) : null);
  },
};

export const copyEvents = (client: Client, events: PlacedEvent[]) => copyRows(client, RUN_EVENTS, events);

/** Those of the candidates whose run has an event with their `value` in the column. */
export async function findTaken<Candidate extends { run: RunPlace; value: string | number }>(
  client: Client,
  column: 'event_id' | 'seq',
  candidates: Candidate[],
): Promise<Candidate[]> {
  if (candidates.length === 0) return [];
  const runs = candidates.map(({ run }) => run);
  // The LIMIT keeps this one index probe for each, even while the statistics take a large run for a small one.
  const { rows } = await client.query<{ position: number }>(
    `SELECT k.position
     FROM unnest($1::text[], $2::text[], $3::date[], $4::${column === 'seq' ? 'bigint' : 'uuid'}[])
       WITH ORDINALITY AS k (org, run_id, run_month, value, position),
     LATERAL (
       SELECT FROM run_events e
       WHERE (e.org, e.run_id, e.run_month, e.${column}) = (k.org, k.run_id, k.run_month, k.value)
       ORDER BY e.${column} LIMIT 1
     ) found`,
    [...runKeyLists(runs), runs.map((run) => run.month), candidates.map(({ value }) => value)],
  );
  return rows.flatMap(({ position }) => candidates[position - 1] ?? []);
}

export interface StoredEvent extends RunEvent {
  streamSeq: number;
}

type EventRow = StoredEvent & { nanos: number };

const EVENT_COLUMNS = `run_id AS "runId", event_id AS id, seq AS "streamSeq", sender_seq AS seq, ts AS "timeNs",
  ts_nanos AS nanos, source, type, visibility, turn_id AS "turnId", span_id AS "spanId",
  parent_span_id AS "parentSpanId", tool_name AS "toolName", error_class AS "errorClass", data,
  coalesce(redacted_fields, '[]') AS "redactedFields", coalesce(withheld_keys, '[]') AS "withheldKeys"`;

function eventsAfter(run: RunPlace, afterSeq: number, order: 'ASC' | 'DESC') {
  const sql = `SELECT ${EVENT_COLUMNS} FROM run_events e
    WHERE org = $1 AND run_id = $2 AND run_month = $3 AND seq > $4 AND seq <= $5 ORDER BY e.seq ${order}`;
  return { sql, values: [run.org, run.runId, run.month, afterSeq, run.lastSeq] };
}

function eventsOf(rows: EventRow[]): StoredEvent[] {
  for (const row of rows) row.timeNs += BigInt(row.nanos);
  return rows;
}

/** The run's next events in stream order, no further than its `lastSeq`. */
export async function readEvents(
  client: Client,
  run: RunPlace,
  afterSeq: number,
  limit: number,
  order: 'ASC' | 'DESC' = 'ASC',
): Promise<StoredEvent[]> {
  const { sql, values } = eventsAfter(run, afterSeq, order);
  return eventsOf((await client.query<EventRow>(`${sql} LIMIT ${limit}`, values)).rows);
}

/** The same, for a reader who must not hold much at a time. */
export async function readEventsWithin(client: Client, run: RunPlace, afterSeq: number, bounds: Bounds) {
  const query = { ...eventsAfter(run, afterSeq, 'ASC'), large: ['data'] };
  return eventsOf((await readBounded<EventRow>(client, query, bounds)).rows);
}

/** The GenAI events of each of these spans. Their run is their trace. */
export async function readContentEvents(client: Client, spans: AwaitedSpan[]): Promise<StoredEvent[][]> {
  const { rows } = await client.query<EventRow & { position: number }>(
    `SELECT position, ${EVENT_COLUMNS}
     FROM unnest($1::text[], $2::text[], $3::text[]) WITH ORDINALITY AS k (org, run_id, span_id, position)
     JOIN run_events e USING (org, run_id, span_id) WHERE e.run_id = ANY($2) AND source = 'gen-ai'`,
    columnsOf(spans, 'org', 'traceId', 'id'),
  );
  const byPosition = groupBy(rows, (row) => row.position);
  return spans.map((_, index) => eventsOf(byPosition.get(index + 1) ?? []));
}

/** Stores these events again, after more was taken out of them. Their run is locked. */
export async function replaceEvents(client: Client, run: RunPlace, events: StoredEvent[]): Promise<void> {
  if (events.length === 0) return;
  const sql = 'DELETE FROM run_events WHERE org = $1 AND run_id = $2 AND run_month = $3 AND seq = ANY($4)';
  const placed = events.map((event) => ({ run, event, streamSeq: event.streamSeq }));
  await client.query(sql, [run.org, run.runId, run.month, placed.map(({ streamSeq }) => streamSeq)]);
  await copyEvents(client, placed);
}
