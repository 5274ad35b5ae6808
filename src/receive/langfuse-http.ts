// What Langfuse's SDKs call beside OTLP: the auth check, scores, and the link to a trace.

import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../model/errors.js';
import { toTraceId } from '../model/ids.js';
import { isJsonObject, type Json, type JsonObject } from '../model/value.js';
import type { RecordScores } from '../pipeline/record-scores.js';
import { answers, Count, ErrorBody, FreeForm } from '../server/schema-parts.js';
import type { Refuse } from '../server/status.js';
import { checkScoreCount, readScore, type SentScore } from './scores-http.js';

type Answer = (org: string, body: Json) => Promise<[status: number, json: object]>;

const tags = ['langfuse'];
const Named = { id: Type.String(), name: Type.String() };
const Projects = Type.Object(
  { data: Type.Array(Type.Object({ ...Named, metadata: FreeForm, organization: Type.Object(Named) })) },
  { description: "One project, which is the token's organisation" },
);
const Outcome = Type.Object({ id: Type.String(), status: Type.Integer(), message: Type.Optional(Type.String()) });

/** A score in Langfuse's words, as `POST /v1/scores` would read it, or what is wrong with it. */
function readLangfuseScore(sent: Json | undefined): SentScore | string {
  if (!isJsonObject(sent)) return 'a score must be a JSON object';
  const { id, traceId, observationId, name, value, dataType } = sent;
  if (!traceId) return 'Spanledger scores traces and spans, not sessions or dataset runs: give a traceId';
  if (dataType === 'TEXT' || dataType === 'CORRECTION') return 'Spanledger keeps numbers and categories, but no text';
  const verdict = typeof value === 'string' ? { label: value } : { value: typeof value === 'boolean' ? +value : value };
  return readScore({ id: id ?? null, trace_id: traceId, span_id: observationId ?? null, name, ...verdict });
}

function readEvent({ type, body }: JsonObject): SentScore | string {
  if (type === 'score-create') return readLangfuseScore(body);
  return "Spanledger takes only scores here. For traces, use Langfuse's Python SDK from version 3, or its JS SDK from 4";
}

export function addLangfuseRoutes(app: FastifyInstance, recordScores: RecordScores, refuse: Refuse): void {
  /** The SDKs batch unrelated scores and never resend one, so a bad one must not cost the others. */
  async function record<Item>(org: string, items: Item[], read: (item: Item) => SentScore | string) {
    checkScoreCount(items.length);
    const results = items.map(read);
    await recordScores(
      org,
      results.flatMap((result) => (typeof result === 'string' ? [] : result.score)),
    );
    const faults = results.filter((result) => typeof result === 'string');
    if (faults.length > 0) {
      const message = `${faults.length} of ${items.length} items from a Langfuse SDK were rejected: ${faults[0]}.`;
      refuse(new Refusal('validation.bad_request', message));
    }
    return { results, faults };
  }

  function post(url: string, summary: string, response: object, answer: Answer): void {
    const schema = { summary, tags, response: { ...response, '4xx': ErrorBody, '5xx': ErrorBody } };
    app.post<{ Body: Json }>(url, { schema, config: { access: 'write' } }, async ({ caller, body }, reply) => {
      const [status, json] = await answer(caller.org, body);
      return reply.code(status).send(json);
    });
  }

  const outcomes = { successes: Type.Array(Outcome), errors: Type.Array(Outcome) };
  post(
    '/api/public/ingestion',
    "Take a batch of Langfuse's score-create events",
    { 207: Type.Object(outcomes, { description: 'The successes are committed' }) },
    async (org, body) => {
      const batch = isJsonObject(body) ? body.batch : undefined;
      if (!Array.isArray(batch) || !batch.every(isJsonObject)) {
        throw new Refusal('validation.bad_request', 'The body must have a list of events under "batch".');
      }
      const { results } = await record(org, batch, readEvent);
      const all = results.map((result, at) => ({
        id: String(batch[at]?.id),
        ...(typeof result === 'string' ? { status: 400, message: `${result}.` } : { status: 201 }),
      }));
      return [
        207,
        { successes: all.filter(({ status }) => status < 400), errors: all.filter(({ status }) => status >= 400) },
      ];
    },
  );

  const partly = { accepted: Count, rejected: Count, errors: Type.Array(Type.Object({ message: Type.String() })) };
  post(
    '/api/public/scores',
    "Take one of Langfuse's scores, or a list",
    {
      200: Type.Object({ id: Type.String() }, { description: 'The one score is committed' }),
      202: Type.Object({ message: Type.Literal('Accepted') }, { description: 'The whole list is committed' }),
      207: Type.Object(partly, { description: 'Those that were accepted are committed' }),
    },
    async (org, body) => {
      if (!Array.isArray(body)) {
        const result = readLangfuseScore(body);
        if (typeof result === 'string') throw new Refusal('validation.bad_request', `${result}.`);
        await recordScores(org, [result.score]);
        return [200, { id: result.id }];
      }
      const { faults } = await record(org, body, readLangfuseScore);
      if (faults.length === 0) return [202, { message: 'Accepted' }];
      const errors = faults.map((fault) => ({ message: `${fault}.` }));
      return [207, { accepted: body.length - faults.length, rejected: faults.length, errors }];
    },
  );

  const schema = { summary: "Check a token, for Langfuse's auth_check", tags, response: answers(Projects) };
  app.get('/api/public/projects', { schema, config: { access: 'any' } }, ({ caller: { org } }) => ({
    data: [{ id: org, name: org, metadata: {}, organization: { id: org, name: org } }],
  }));

  // The SDKs make this link themselves. Relative, since a proxy may serve the daemon under a prefix.
  app.get<{ Params: { id: string } }>(
    '/project/:project/traces/:id',
    { schema: { hide: true }, config: { access: 'open' } },
    ({ params }, reply) => reply.redirect(`../../../#/traces/${toTraceId(params.id)}`),
  );
}
