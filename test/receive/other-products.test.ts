import { expect, test } from 'vitest';
import { clientAs, secretOf, send, TOKENS } from '../support/access.js';
import { useDaemon } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { chat, newTraceId, request, span, spanId } from '../support/otlp.js';

const daemon = useDaemon({ auth: { tokens: TOKENS } });
const asLangfuse = (key) => ({ authorization: `Basic ${btoa(`pk-lf-1:${key}`)}` });
const asLangSmith = (key) => ({ 'x-api-key': key });
const asOpik = (key) => ({ authorization: key });
const INGEST = secretOf('acme', 'ingest');
const reader = (org = 'acme') => clientAs(daemon, org, 'viewer');

async function post(path, body, headers = asLangfuse(INGEST)) {
  const response = await daemon.post(path, body, headers);
  return [response.status, await response.json()];
}

test.each([
  ['/api/public/otel/v1/traces', asLangfuse],
  ['/otel/v1/traces', asLangSmith],
  ['/api/v1/otel/v1/traces', asLangSmith],
  ['/api/v1/private/otel/v1/traces', asOpik],
  ['/opik/api/v1/private/otel/v1/traces', asOpik],
])("%s takes spans with that product's kind of key, by the token's role and organisation", async (path, as) => {
  const id = newTraceId();
  const body = request([span(id, { attributes: chat() })]);
  expect((await post(path, body, as('wrong')))[0]).toBe(401);
  expect((await post(path, body, as(secretOf('acme', 'viewer'))))[0]).toBe(403);
  expect((await post('/v1/traces', body, as(INGEST)))[0]).toBe(401);
  expect((await reader().get(`/v1/traces/${id}`)).status).toBe(404);

  expect(await post(path, body, as(INGEST))).toEqual([200, {}]);

  expect((await reader().trace(id)).total_cost).toBe(0.0035); // 1000 × $2.50 + 100 × $10
  expect((await reader('globex').get(`/v1/traces/${id}`)).status).toBe(404);
  expect((await reader().get('/openapi.json')).body.paths).toHaveProperty([path, 'post']);
});

test("Langfuse's auth check passes with a known key only", async () => {
  const check = (key) => send(`${daemon.url}/api/public/projects`, { headers: asLangfuse(key) });
  expect(JSON.parse((await check(INGEST)).text)).toMatchObject({
    data: [{ id: 'acme', organization: { id: 'acme' } }],
  });
  expect((await check('wrong')).status).toBe(401);
});

test("Langfuse's scores may come before their trace, replace by id, and outlast bad neighbours", async () => {
  const traceId = newTraceId();
  const event = (id, body, type = 'score-create') => ({ id, type, body: { traceId, ...body } });
  const batch = [
    event('e1', { id: 's1', name: 'a', value: 0.1, comment: 'CONFIDENTIAL', metadata: { note: 'CONFIDENTIAL' } }),
    event('e2', { name: 'x', value: 1, traceId: null, sessionId: 's-1' }),
    event('e3', { name: 'x' }, 'trace-create'),
  ];
  expect(await post('/api/public/ingestion', { batch })).toEqual([
    207,
    {
      successes: [{ id: 'e1', status: 201 }],
      errors: [
        { id: 'e2', status: 400, message: expect.stringContaining('give a traceId') },
        { id: 'e3', status: 400, message: expect.stringContaining('only scores') },
      ],
    },
  ]);
  const scores = (body) => post('/api/public/scores', body);
  expect(await scores([{ id: 's1', traceId, name: 'a', value: 0 }])).toEqual([202, { message: 'Accepted' }]);
  expect(await scores({ id: 's2', traceId, name: 'b', value: true })).toEqual([200, { id: 's2' }]);
  expect(
    await scores([
      { traceId, name: 'x', value: 'CONFIDENTIAL', dataType: 'CORRECTION' },
      { traceId, observationId: spanId('root'), name: 'c', value: 'polite' },
      { traceId, value: 1 },
    ]),
  ).toMatchObject([207, { accepted: 1, rejected: 2, errors: [{}, { message: expect.stringContaining('name') }] }]);

  await post('/api/public/otel/v1/traces', request([span(traceId)]));

  expect((await reader().trace(traceId)).scores.toSorted((a, b) => a.name.localeCompare(b.name))).toMatchObject([
    { name: 'a', value: 0, label: null, span_id: null },
    { name: 'b', value: 1 },
    { name: 'c', value: null, label: 'polite', span_id: spanId('root') },
  ]);
  expect(await everythingKept(daemon)).not.toMatch(/CONFIDENTIAL|s3cret/);
});

test.each([
  ['/api/public/ingestion', { batch: 'none' }, 400],
  ['/api/public/scores', 'null', 400],
  ['/api/public/scores', Array(1001).fill({}), 413],
])('%s refuses body %# as a whole', async (path, body, status) => expect((await post(path, body))[0]).toBe(status));

test.each([
  ['GET', '/api/public/v2/prompts/greeting?label=production', asLangfuse, 'does not offer prompt management'],
  ['POST', '/api/public/media', asLangfuse, 'LANGFUSE_MEDIA_UPLOAD_ENABLED=false'],
  ['GET', '/api/public/traces', asLangfuse, "Of Langfuse's API it has"],
  ['POST', '/runs/multipart', asLangSmith, 'LANGSMITH_TRACING_MODE=otel'],
  ['POST', '/api/v1/private/spans/batch', asOpik, "does not offer Opik's own API"],
])('%s %s says that it is not offered', async (method, path, as, words) => {
  const { status, text } = await send(daemon.url + path, { method, headers: as(INGEST) });
  expect([status, JSON.parse(text).message]).toEqual([404, expect.stringContaining(words)]);
});
