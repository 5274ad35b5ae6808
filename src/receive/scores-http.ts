import { randomUUID } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../model/errors.js';
import { hashHex, toSpanId, toTraceId } from '../model/ids.js';
import { MAX_SCORE, type Score } from '../model/score.js';
import { storableText } from '../model/text.js';
import type { RecordScores } from '../pipeline/record-scores.js';
import { answers, Count } from '../server/schema-parts.js';

const MAX_SCORES = 1000;

const text = (description: string) => Type.String({ minLength: 1, maxLength: 256, description });
const Unkept = Type.Optional(Type.String({ description: 'Content, which is not stored' }));

const Given = Type.Object(
  {
    trace_id: text("As hex, as a UUID, or as the sender's own string. The trace may come later"),
    span_id: Type.Optional(text('Without it, the score is of the whole trace')),
    name: text('What was judged, such as helpfulness'),
    value: Type.Optional(Type.Number({ minimum: -MAX_SCORE, maximum: MAX_SCORE })),
    label: Type.Optional(text('A short verdict, beside the value or in its place')),
    id: Type.Optional(text('A later score with the same id replaces this one')),
    comment: Unkept,
    explanation: Unkept,
  },
  { additionalProperties: false },
);

const Answer = Type.Object(
  { stored: Count, ids: Type.Array(Type.String(), { description: 'In order: as given, or else made up' }) },
  { description: 'All of them are committed' },
);

export interface SentScore {
  /** As its sender knows it. */
  id: string;
  score: Score;
}

/** One score, or what is wrong with it. Null stands for a key that is left out. */
export function readScore(sent: unknown): SentScore | string {
  if (typeof sent !== 'object' || sent === null) return 'a score must be a JSON object';
  const given = Object.fromEntries(Object.entries(sent).filter(([, value]) => value !== null));
  if (!Value.Check(Given, given)) {
    const fault = Value.Errors(Given, given).First();
    return `${fault?.path.slice(1, 81)}: ${fault?.message.toLowerCase()}`;
  }
  const { id = randomUUID(), trace_id, span_id, name, value, label } = given;
  if (value === undefined && label === undefined) return 'give a value, a label or both';
  const score = {
    id: hashHex(id, 32),
    traceId: toTraceId(trace_id),
    spanId: span_id === undefined ? null : toSpanId(span_id),
    name: storableText(name),
    value: value ?? null,
    label: label === undefined ? null : storableText(label),
  };
  return { id, score };
}

export function checkScoreCount(count: number): void {
  if (count > MAX_SCORES) throw new Refusal('policy.too_large', `Send at most ${MAX_SCORES} scores in a request.`);
}

/** `place` says which of a list it is. */
function check(sent: unknown, place: string): SentScore {
  const read = readScore(sent);
  if (typeof read === 'string') throw new Refusal('validation.bad_request', `${place}${read}. No score was stored.`);
  return read;
}

export function addScoreRoute(app: FastifyInstance, recordScores: RecordScores): void {
  const schema = {
    summary: 'Score a trace or a span',
    tags: ['ingest'],
    body: Type.Union([Given, Type.Array(Given, { maxItems: MAX_SCORES })]),
    response: answers(Answer),
  };
  // The usual check could only say that the body is neither of its two forms.
  const validatorCompiler = () => (value: unknown) => ({ value });
  app.post('/v1/scores', { schema, validatorCompiler, config: { access: 'write' } }, async ({ body, caller }) => {
    if (Array.isArray(body)) checkScoreCount(body.length);
    const given = Array.isArray(body) ? body.map((each, at) => check(each, `Score ${at + 1}: `)) : [check(body, '')];
    await recordScores(
      caller.org,
      given.map(({ score }) => score),
    );
    return { stored: given.length, ids: given.map(({ id }) => id) };
  });
}
