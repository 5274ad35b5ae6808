import type { Judgement, Score } from '../../model/score.js';
import type { Client } from '../database.js';
import { type Range, rangeValues } from '../ranges.js';
import { columnsOf, rowArrays } from '../row-arrays.js';

export type OwnedScore = Score & { org: string };

const ROWS = rowArrays<OwnedScore>({
  trace_id: ['uuid', (out, score) => out.hex(score.traceId)],
  org: ['text', (out, score) => out.text(score.org)],
  id: ['uuid', (out, score) => out.hex(score.id)],
  span_id: ['text', (out, score) => out.text(score.spanId)],
  name: ['text', (out, score) => out.text(score.name)],
  value: ['float8', (out, score) => out.double(score.value)],
  label: ['text', (out, score) => out.text(score.label)],
});

/** Of two with one id the later stays. In key order, so that two batches cannot deadlock. */
export async function saveScores(client: Client, scores: OwnedScore[]): Promise<void> {
  if (scores.length === 0) return;
  const latest = Array.from(new Map(scores.map((score) => [score.id + score.org, score])).values());
  await client.query(
    `INSERT INTO scores (${ROWS.names}, received_at)
     SELECT trace_id, org, id, decode(span_id, 'hex'), name, value, label, $8::timestamptz
     FROM ${ROWS.source} ORDER BY trace_id, org, id
     ON CONFLICT (trace_id, org, id) DO UPDATE SET span_id = excluded.span_id, name = excluded.name,
       value = excluded.value, label = excluded.label, received_at = excluded.received_at`,
    [...ROWS.values(latest), new Date()],
  );
}

/** A key must hold the trace for Citus, so an id that has moved to another trace would otherwise be there twice. */
export async function deleteMovedScores(client: Client, org: string, scores: Score[]): Promise<void> {
  const traceOf = new Map(scores.map((score) => [score.id, score.traceId]));
  await client.query(
    `DELETE FROM scores WHERE id = ANY($1) AND org = $3
       AND (id, trace_id) NOT IN (SELECT * FROM unnest($1::uuid[], $2::uuid[]))`,
    [Array.from(traceOf.keys()), Array.from(traceOf.values()), org],
  );
}

export async function deleteScoresOfSpans(client: Client, org: string, spans: { traceId: string; id: string }[]) {
  await client.query(
    `DELETE FROM scores WHERE trace_id = ANY($1) AND org = $3
       AND (trace_id, span_id) IN (SELECT * FROM unnest($1::uuid[], $2::bytea[]))`,
    [spans.map((span) => span.traceId), spans.map((span) => `\\x${span.id}`), org],
  );
}

/** Those whose trace has not come, though they have waited since before the cutoff. */
export async function removeOldScores(client: Client, cutoff: Date): Promise<void> {
  await client.query(
    `DELETE FROM scores c WHERE received_at < $1
       AND NOT EXISTS (SELECT FROM traces t WHERE t.id = c.trace_id AND t.org = c.org)`,
    [cutoff],
  );
}

type ScoreTexts = Pick<Judgement, 'name' | 'label'>;
type Renaming = ScoreTexts & { newName: string; newLabel: string | null };

/** For `rangeValues` as $1 to $3. */
const ARRIVED = '($1::text IS NULL OR org = $1) AND received_at >= $2 AND received_at < $3';

export async function readScoreTexts(client: Client, range: Range) {
  const sql = `SELECT name, label, count(*) FROM scores WHERE ${ARRIVED} GROUP BY 1, 2`;
  return (await client.query<ScoreTexts & { count: number }>(sql, rangeValues(range))).rows;
}

export async function replaceScoreTexts(client: Client, range: Range, changes: Renaming[]) {
  await client.query(
    `UPDATE scores c SET name = k.new_name, label = k.new_label
     FROM unnest($4::text[], $5::text[], $6::text[], $7::text[]) AS k (name, label, new_name, new_label)
     WHERE ${ARRIVED} AND c.name = k.name AND coalesce(c.label, '') = coalesce(k.label, '')`,
    [...rangeValues(range), ...columnsOf(changes, 'name', 'label', 'newName', 'newLabel')],
  );
}
