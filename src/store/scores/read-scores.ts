import type { Judgement } from '../../model/score.js';
import type { TraceKey } from '../../model/trace.js';
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';

/** Filters and means see them all. */
export const SCORES_SHOWN = 200;

export interface Scored {
  scores: (Judgement & { span_id: string | null })[];
}

/** Gives traces of one organisation their latest scores, by name. */
export async function withScores<Trace extends TraceKey>(client: Client, traces: Trace[]): Promise<(Trace & Scored)[]> {
  if (!traces[0]) return [];
  const rows = await queryInTime<Scored['scores'][number] & { trace_id: string }>(
    client,
    `SELECT trace_id, name, value, label, span_id FROM (
       SELECT *, row_number() OVER (PARTITION BY trace_id ORDER BY received_at DESC, id) AS place
       FROM scores WHERE trace_id = ANY($1) AND org = $2
     ) latest WHERE place <= ${SCORES_SHOWN} ORDER BY name, span_id NULLS FIRST, received_at, id`,
    [traces.map((trace) => trace.id), traces[0].org],
  );
  const scores = new Map<string, Scored['scores']>(traces.map((trace) => [trace.id, []]));
  for (const { trace_id, ...score } of rows) scores.get(trace_id)?.push(score);
  return traces.map((trace) => ({ ...trace, scores: scores.get(trace.id) ?? [] }));
}
