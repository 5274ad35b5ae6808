import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { newTraceId } from '../support/otlp.js';

const daemon = useDaemon({ limits: { request_timeout_ms: 1000 } });
const HEX_ID = /^[0-9a-f]{32}$/;

test.each(['/healthz', '/readyz'])('%s is ok', async (path) => {
  expect(await daemon.get(path)).toMatchObject({ status: 200, body: { status: 'ok' } });
});

test('without a database the daemon is alive but not ready, and queries may be tried again', async () => {
  const orphan = await daemonForTest();
  await orphan.database.drop();
  expect((await orphan.get('/healthz')).status).toBe(200);
  for (const path of ['/readyz', '/v1/traces', '/v1/traces/x', '/v1/traces/x/export']) {
    const { status, headers, body } = await orphan.get(path);
    expect([status, headers.get('retry-after')], path).toEqual([503, '1']);
    expect(body).toMatchObject({ code: 'internal.unavailable', retryable: true });
  }
});

test('every answer has an X-Trace-Id of its own', async () => {
  const paths = ['/healthz', '/healthz', '/readyz', '/openapi.json', '/v1/traces'];
  const ids = await Promise.all(paths.map(async (path) => (await daemon.get(path)).headers.get('x-trace-id')));
  expect(ids).toEqual(paths.map(() => expect.stringMatching(HEX_ID)));
  expect(new Set(ids).size).toBe(paths.length);
});

test.each([
  ['GET', '/nowhere', 404, 'validation.not_found'],
  ['POST', '/nowhere', 404, 'validation.not_found'],
  ['GET', `/v1/traces/${'f'.repeat(32)}`, 404, 'validation.not_found'],
  ['GET', '/v1/traces/%00/export', 404, 'validation.not_found'],
  ['GET', '/v1/traces/%zz', 400, 'validation.bad_request'],
  ['GET', '/v1/traces?limit=x', 400, 'validation.bad_filter'],
  ['GET', '/v1/traces/x/export?limit=1', 400, 'validation.bad_filter'],
  ['DELETE', '/v1/traces', 405, 'validation.method_not_allowed'],
])('%s %s is a %i in the error envelope', async (method, path, status, code) => {
  const response = await fetch(daemon.url + path, { method });
  const trace_id = response.headers.get('x-trace-id');
  expect([response.status, trace_id]).toEqual([status, expect.stringMatching(HEX_ID)]);
  expect(await response.json()).toEqual({ code, message: expect.any(String), trace_id, retryable: false });
});

test('a wrong method is told the right ones', async () => {
  expect((await fetch(`${daemon.url}/v1/traces`, { method: 'PUT' })).headers.get('allow')).toBe('GET, POST');
});

test("an error's trace_id finds its log record", async () => {
  const { body } = await daemon.get(`/v1/traces?${newTraceId()}=1`);
  expect(daemon.logs.filter(({ trace_id }) => trace_id === body.trace_id)).toMatchObject([{ msg: body.message }]);
});

test.each([
  ['is not HTTP/1', 'hello\r\n\r\n', 400],
  ['has oversized headers', `GET /healthz HTTP/1.1\r\nCookie: ${'x'.repeat(20_000)}\r\n\r\n`, 431],
  ['never ends', 'GET /healthz HTTP/1.1\r\n', 408],
])('a request that %s still gets the envelope and an X-Trace-Id', async (_, sent, status) => {
  const socket = connect(daemon.httpPort, '127.0.0.1');
  socket.write(sent);
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  expect(head).toContain(`HTTP/1.1 ${status} `);
  expect(JSON.parse(body)).toMatchObject({ trace_id: /X-Trace-Id: (\w{32})/.exec(head)[1], retryable: status === 408 });
});
