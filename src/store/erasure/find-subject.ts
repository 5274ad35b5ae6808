// Where a user, a session or a trace may be. No index serves this: one would cost every write for a rare command.

import type { Subject } from '../../model/subject.js';
import type { JsonObject } from '../../model/value.js';
import type { Client } from '../database.js';
import { readSharedResponses } from '../spans/shared-responses.js';
import type { StoredResource } from '../spans/span-documents.js';
import { restoreDeclaration, type StoredDeclaration } from '../traces/trace-documents.js';

/** An erasure keeps to one organisation. */
export interface Search {
  org: string;
  subject: Subject;
  /** The runs that are the subject's. */
  runIds: string[];
}

const columnOf = ({ kind }: Subject) => (kind === 'user' ? 'user_id' : 'session_key');
const SPAN_TEXT = `concat_ws(' ', attributes, events, links, to_json(input_preview), to_json(output_preview))`;

/** Only text that holds an id at all meets the pattern, which takes about 20 times as long. For `namingValues`. */
const naming = (text: string, first: number) =>
  `CASE WHEN ${text} LIKE ANY($${first}) THEN ${text} ~ $${first + 1} END`;
const namingValues = ({ texts, pattern }: Subject) => [
  texts.map((text) => `%${text.replace(/[\\%_]/g, '\\$&')}%`),
  pattern,
];

async function idsFrom(client: Client, sql: string, values: unknown[]): Promise<string[]> {
  return (await client.query<{ id: string }>(sql, values)).rows.map((row) => row.id);
}

/** Of the events of a month that name the subject, one of each run and type. */
export async function findNamingEvents(client: Client, { org, subject }: Search, month: string) {
  const { rows } = await client.query<{ runId: string; data: JsonObject }>(
    `SELECT DISTINCT ON (run_id, type) run_id AS "runId", data FROM run_events
     WHERE run_month = $1 AND org = $2 AND ${naming('data::text', 3)}`,
    [month, org, ...namingValues(subject)],
  );
  return rows;
}

export function findChildRuns(client: Client, org: string, runIds: string[]): Promise<string[]> {
  return idsFrom(client, 'SELECT run_id AS id FROM runs WHERE org = $1 AND parent_run_id = ANY($2)', [org, runIds]);
}

export function findListedTraces(client: Client, { org, subject }: Search): Promise<string[]> {
  const sql = `SELECT id FROM traces WHERE org = $1 AND ${columnOf(subject)} = ANY($2)`;
  return idsFrom(client, sql, [org, subject.ids]);
}

/** The traces of one day with a span or a resource that names the subject. It reads all the day's spans. */
export async function findNamingTraces(client: Client, search: Search, day: string): Promise<string[]> {
  const { org, subject } = search;
  return idsFrom(
    client,
    `SELECT DISTINCT trace_id AS id FROM spans WHERE trace_day = $1 AND org = $2
       AND (${columnOf(subject)} = ANY($3) OR origin_id = ANY($4) OR ${naming(SPAN_TEXT, 5)})`,
    [day, org, subject.ids, await findTheirOrigins(client, search, [day]), ...namingValues(subject)],
  );
}

export async function findNamingOrigins(client: Client, { org, subject }: Search, days: string[]) {
  const { rows } = await client.query<{ day: string; id: string; resource: StoredResource; scope: JsonObject }>(
    `SELECT trace_day AS day, id, resource, scope FROM origins
     WHERE trace_day = ANY($1) AND org = $2 AND concat(resource, scope) ~ $3`,
    [days, org, subject.pattern],
  );
  return rows;
}

/** Those whose resource says that its spans are the subject's. */
export async function findTheirOrigins(client: Client, search: Search, days: string[]): Promise<string[]> {
  const origins = await findNamingOrigins(client, search, days);
  return origins.filter(({ resource }) => search.subject.owns(resource.attributes ?? {})).map(({ id }) => id);
}

/** The traces that these handed work to, and that name nobody themselves. */
export function findUnnamedChildren(client: Client, { org, subject }: Search, ids: string[]): Promise<string[]> {
  const sql = `SELECT id FROM traces WHERE org = $1 AND parent_trace_id = ANY($2) AND ${columnOf(subject)} IS NULL`;
  return idsFrom(client, sql, [org, ids]);
}

/** The traces that name nobody, and only record again what these have called. Such a record has the reply too. */
export async function findUnnamedTwins(client: Client, { org, subject }: Search, ids: string[]): Promise<string[]> {
  const shared = await readSharedResponses(
    client,
    ids.map((id) => ({ org, id })),
  );
  const sql = `SELECT id FROM traces WHERE org = $1 AND id = ANY($2) AND llm_call_count = 0 AND ${columnOf(subject)} IS NULL`;
  return idsFrom(client, sql, [org, shared.flatMap(({ traceId }) => traceId ?? [])]);
}

const among = (table: string) => `(SELECT * FROM ${table} WHERE id = ANY($1) AND org = $2)`;

/** Also of the traces that have only a mark yet. */
export async function readDeclarations(client: Client, org: string, ids: string[]) {
  const { rows } = await client.query<{ id: string; session_key: string | null; declared: StoredDeclaration | null }>(
    `SELECT id, session_key, coalesce(t.declared, m.declared) AS declared
     FROM ${among('trace_marks')} m FULL JOIN ${among('traces')} t USING (id, org)`,
    [ids, org],
  );
  return rows.map(({ id, session_key: sessionKey, declared }) => ({
    id,
    sessionKey,
    declared: declared ? restoreDeclaration(declared) : {},
  }));
}

/** As much of a span as tells whose it is. */
export interface SpanOwnership {
  traceId: string;
  traceDay: string;
  id: string;
  parentId: string | null;
  /** Its user or its session, whichever the subject is. */
  owner: string | null;
  runId: string | null;
  originId: string;
  /** Only where the span names the subject somewhere. */
  attributes: JsonObject | null;
}

/** Also the spans that retention has left behind without their trace. */
export async function readOwnership(client: Client, { org, subject }: Search, ids: string[]) {
  const { rows } = await client.query<SpanOwnership>(
    `SELECT trace_id AS "traceId", trace_day AS "traceDay", span_id AS id, parent_span_id AS "parentId",
       ${columnOf(subject)} AS owner, run_id AS "runId", origin_id AS "originId",
       CASE WHEN ${naming(SPAN_TEXT, 3)} THEN attributes END AS attributes
     FROM spans WHERE trace_id = ANY($1) AND org = $2`,
    [ids, org, ...namingValues(subject)],
  );
  return rows;
}
