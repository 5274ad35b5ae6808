import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { beforeAll, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon();
const ajv = addFormats(new Ajv2020({ allowUnionTypes: true }));
const [finished, running] = [newTraceId(), newTraceId()];
let document;

beforeAll(async () => {
  const extras = { events: [{ name: 'e' }], links: [{ traceId: running, spanId: 'd'.repeat(16) }] };
  const call = span(finished, { id: 'call', parent: 'root', attributes: chat(), status: { code: 2 }, ...extras });
  await daemon.export(
    request([
      span(finished, { attributes: { 'session.id': 'chat' } }),
      call,
      span(running, { id: 'a', parent: 'root' }),
    ]),
  );
  await daemon.post('/v1/scores', { trace_id: finished, name: 'good', value: 1 });
  document = (await daemon.get('/openapi.json')).body;
});

test('the description follows the rules of OpenAPI 3.1, and every schema in it is valid JSON Schema', () => {
  expect(document).toMatchObject({ openapi: '3.1.0', info: { title: 'Spanledger', version: expect.any(String) } });
  for (const [path, methods] of Object.entries(document.paths)) {
    for (const { parameters = [], responses, requestBody } of Object.values(methods)) {
      const inPath = parameters.filter((each) => each.in === 'path' && each.required).map(({ name }) => `{${name}}`);
      expect(inPath, path).toEqual(path.match(/{\w+}/g) ?? []);
      for (const [status, { description }] of Object.entries(responses)) {
        expect([status, description], path).toEqual([expect.stringMatching(/^[1-5](\d\d|XX)$/), expect.any(String)]);
      }
      const bodies = [requestBody, ...Object.values(responses)].flatMap((each) => Object.values(each?.content ?? {}));
      for (const { schema } of [...parameters, ...bodies]) expect(() => ajv.compile(schema), path).not.toThrow();
    }
  }
});

test.each(['/v1/traces', '/v1/traces/{id}'])('no query parameter of %s is described as required', (path) => {
  const inQuery = document.paths[path].get.parameters.filter((each) => each.in === 'query');
  expect(inQuery.map(({ name }) => name)).toEqual(expect.arrayContaining(['limit', 'offset', 'cursor']));
  expect(inQuery.filter(({ required }) => required)).toEqual([]);
});

test('the OTLP route is described with both of its encodings', () => {
  const { content } = document.paths['/v1/traces'].post.requestBody;
  expect(Object.keys(content).sort()).toEqual(['application/json', 'application/x-protobuf']);
});

function expectMatch({ responses }, status, body) {
  const { schema } = (responses[status] ?? responses[`${String(status)[0]}XX`]).content['application/json'];
  ajv.validate(schema, body);
  expect(ajv.errors).toBeNull();
  expect(Object.keys(schema.properties)).toEqual(expect.arrayContaining(Object.keys(body)));
}

test.each([
  ['/v1/traces', '', 200],
  ['/v1/traces', '?limit=1', 200],
  ['/v1/traces', '?limit=x', 400],
  ['/v1/traces/{id}', '', 200],
  ['/v1/traces/{id}', 'x', 404],
  ['/v1/traces/{id}/export', '', 200],
  ['/v1/spans', '', 200],
  ['/v1/sessions', '', 200],
  ['/v1/sessions/{key}', '', 200],
  ['/v1/values', '?dimension=model', 200],
  ['/v1/usage/latency', '', 200],
  ['/healthz', '', 200],
  ['/readyz', '', 200],
])('real answers of %s%s match their schema', async (path, suffix, expected) => {
  for (const id of [finished, running]) {
    const { status, body } = await daemon.get(path.replace('{id}', id).replace('{key}', 'chat') + suffix);
    expect(status).toBe(expected);
    expectMatch(document.paths[path].get, status, body);
  }
});

test.each([
  ['a partial success', request([span('')])],
  ['a refusal', '{'],
])('%s of the OTLP route matches its schema', async (_, body) => {
  const response = await daemon.post('/v1/traces', body);
  expectMatch(document.paths['/v1/traces'].post, response.status, await response.json());
});
