import { type Static, Type } from '@sinclair/typebox';
import { IDENTITIES } from '../model/dimensions.js';
import { parseLabels } from '../model/labels.js';
import { recordOf } from '../model/record-of.js';
import { STATUSES } from '../model/span.js';
import { formatTime, formatTimeOrNull } from '../model/time.js';
import { SUMMED_TOKENS } from '../model/usage.js';
import { Count, choice, Dollars, MaybeText, nullable, Time } from '../server/schema-parts.js';
import { SCORES_SHOWN, type Scored } from '../store/scores/read-scores.js';
import { timesOf } from '../store/spans/span-row.js';
import type { TraceRow } from '../store/traces/read-traces.js';

const ScoreJson = Type.Object({
  name: Type.String(),
  value: nullable(Type.Number()),
  label: MaybeText,
  span_id: MaybeText,
});

export const TraceJson = Type.Object({
  id: Type.String(),
  external_id: nullable(Type.String(), { description: "The sender's own id, where that was not hex" }),
  parent_trace_id: MaybeText,
  name: Type.String(),
  status: choice(STATUSES),
  incomplete: Type.Boolean({ description: 'Its root never arrived' }),
  error: MaybeText,
  ...recordOf(IDENTITIES, 'column', () => MaybeText),
  labels: Type.Record(Type.String(), Type.String()),
  models: Type.Array(Type.String()),
  start_time: Time,
  end_time: nullable(Time),
  duration_ms: nullable(Type.Number()),
  input_preview: MaybeText,
  output_preview: MaybeText,
  span_count: Count,
  llm_call_count: Count,
  tool_call_count: Count,
  error_count: Count,
  ...recordOf(SUMMED_TOKENS, 'trace', () => Count),
  total_cost: Type.Number({ description: 'US dollars, of the priced calls' }),
  unpriced_call_count: Type.Integer({ description: 'Calls with usage but no price' }),
  uncertain_call_count: Type.Integer({ description: 'Calls and embeddings whose cost has a caveat' }),
  unmetered_call_count: Type.Integer({ description: 'Calls that reported no usage' }),
  embedding_tokens: Count,
  embedding_cost: Dollars,
  unpriced_embedding_count: Count,
  scores: Type.Array(ScoreJson, { description: `The latest ${SCORES_SHOWN}, by name` }),
});
export type TraceJson = Static<typeof TraceJson>;

const KEYS = Object.keys(TraceJson.properties) as (keyof TraceJson)[];

/** The columns are named as the API names them, so only times and money change form. */
export function traceJson(row: TraceRow & Scored): TraceJson {
  const { startNs, endNs } = timesOf(row);
  const json: TraceJson = {
    ...row,
    labels: parseLabels(row.labels),
    start_time: formatTime(startNs),
    end_time: formatTimeOrNull(endNs),
    total_cost: Number(row.total_cost),
    embedding_cost: Number(row.embedding_cost),
  };
  return Object.fromEntries(KEYS.map((key) => [key, json[key]])) as TraceJson;
}
