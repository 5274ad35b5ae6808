import type { Declaration } from '../../model/declaration.js';
import { blankResource, blankScope } from '../../model/span.js';
import { ERASED, type Subject } from '../../model/subject.js';
import type { Client } from '../database.js';
import { encodeOrigin, saveOrigins } from '../spans/origins.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from '../spans/stored-spans.js';
import { storeDeclaration } from '../traces/trace-documents.js';
import { deletingTraces } from '../traces/trace-sums.js';
import { findNamingOrigins, type Search } from './find-subject.js';

/** Writers queue behind the lock on origins while it waits, so it must not wait long. */
const LOCK_TIMEOUT_MS = 1000;
/** Longer than a commit may take, since it sets `changed_at` as it begins. */
const COMMIT_MARGIN_MS = 60_000;

/** Deletes traces with their spans and all that hangs on them, but not their usage. */
export async function deleteTraces(client: Client, org: string, ids: string[]): Promise<void> {
  const columns = {
    trace_marks: 'id',
    spans: 'trace_id',
    scores: 'trace_id',
    awaited_spans: 'trace_id',
    agent_span_news: 'trace_id',
  };
  for (const [table, column] of Object.entries(columns)) {
    await client.query(`DELETE FROM ${table} WHERE ${column} = ANY($1) AND org = $2`, [ids, org]);
  }
  await client.query(deletingTraces('id = ANY($1) AND org = $2'), [ids, org]);
}

/** What was found in these traces, recorded of them, or names the subject. */
const THEIR_DELEGATIONS = `delegation_history WHERE org = $1 AND (found_in = ANY($2) OR user_id = ANY($3)
  OR metadata::text ~ $4 OR found_in IS NULL AND (trace_id = ANY($2) OR child_trace_id = ANY($2)))`;

function delegationValues(org: string, traceIds: string[], subject: Subject | undefined) {
  return [org, traceIds, subject?.kind === 'user' ? subject.ids : [], subject?.pattern];
}

export async function countDelegations(client: Client, org: string, traceIds: string[], subject: Subject) {
  const sql = `SELECT count(*) FROM ${THEIR_DELEGATIONS}`;
  return (await client.query<{ count: number }>(sql, delegationValues(org, traceIds, subject))).rows[0]?.count ?? 0;
}

/** With a subject it reads all the organisation's delegations. */
export async function deleteDelegations(client: Client, org: string, traceIds: string[], subject?: Subject) {
  await client.query(`DELETE FROM ${THEIR_DELEGATIONS}`, delegationValues(org, traceIds, subject));
}

/** Leaves of these spans only what their trace's totals are made from. A user who is erased becomes the empty one. */
export async function blankSpans(client: Client, { subject }: Search, spans: SpanKey[]): Promise<void> {
  if (spans.length === 0) return;
  const origin = { resource: blankResource(), scope: blankScope() };
  await saveOrigins(
    client,
    spans.map(({ org, traceDay }) => ({ org, traceDay, ...origin })),
  );
  await client.query(
    `UPDATE spans s SET name = $6, error = NULL, session_key = NULL, run_id = NULL, tool_call_id = NULL,
       user_id = CASE WHEN s.user_id = ANY($7) THEN '' ELSE s.user_id END, input_preview = NULL, output_preview = NULL,
       attributes = '{}', origin_id = $8, events = NULL, links = NULL, otlp = NULL, redacted_fields = NULL
     FROM unnest(${KEY_LISTS}) AS k (${KEY_NAMES}) WHERE ${MATCHES_KEY}`,
    [...keyLists(spans), ERASED, subject.kind === 'user' ? subject.ids : [], encodeOrigin(origin).id],
  );
}

export async function saveDeclaration(client: Client, org: string, id: string, declared: Declaration): Promise<void> {
  for (const table of ['trace_marks', 'traces']) {
    const sql = `UPDATE ${table} SET declared = $3 WHERE id = $1 AND org = $2 AND declared IS NOT NULL`;
    await client.query(sql, [id, org, JSON.stringify(storeDeclaration(declared))]);
  }
}

/** Of one organisation, or with null of all. It reads all the day's spans. */
export async function findUnusedOrigins(client: Client, org: string | null, day: string) {
  const find = async (select: string) => {
    const sql = `${select} WHERE trace_day = $1 AND ($2::text IS NULL OR org = $2)`;
    return (await client.query<{ org: string; id: string }>(sql, [day, org])).rows;
  };
  const stored = await find('SELECT org, id FROM origins');
  const used = new Set((await find('SELECT DISTINCT org, origin_id AS id FROM spans')).map((row) => row.id + row.org));
  return stored.filter((row) => !used.has(row.id + row.org));
}

/** Deletes those of the origins that no span has taken up since `unusedAtMs`. Commit at once: ingest waits. */
export async function deleteOrigins(client: Client, org: string, day: string, ids: string[], unusedAtMs: number) {
  await client.query(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT_MS}`);
  await client.query('LOCK origins IN SHARE ROW EXCLUSIVE MODE');
  const { rows } = await client.query<{ id: string }>(
    `SELECT DISTINCT s.origin_id AS id FROM spans s
     JOIN (SELECT id, org FROM trace_marks UNION SELECT id, org FROM traces WHERE changed_at >= $4) t
       ON s.trace_id = t.id AND s.org = t.org
     WHERE t.org = $2 AND s.trace_day = $1 AND s.origin_id = ANY($3)`,
    [day, org, ids, new Date(unusedAtMs - COMMIT_MARGIN_MS)],
  );
  const sql = 'DELETE FROM origins WHERE trace_day = $1 AND org = $2 AND id = ANY($3) AND id <> ALL($4)';
  await client.query(sql, [day, org, ids, rows.map(({ id }) => id)]);
}

/** Takes the subject's id out of a day's origins. They keep their ids, so that their spans need not change. */
export async function maskOrigins(client: Client, search: Search, day: string): Promise<void> {
  const sql = 'UPDATE origins SET resource = $4, scope = $5 WHERE trace_day = $1 AND id = $2 AND org = $3';
  for (const { id, resource, scope } of await findNamingOrigins(client, search, [day])) {
    const masked = [resource, scope].map((head) => search.subject.mask(JSON.stringify(head)));
    await client.query(sql, [day, id, search.org, ...masked]);
  }
}
