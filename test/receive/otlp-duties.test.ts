import { request as httpRequest } from 'node:http';
import { networkInterfaces } from 'node:os';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { grpc, httpJson, httpProtobuf, TRANSPORTS } from './transports.js';

const LIMIT = 100_000;
const daemon = useDaemon({
  limits: { request_bytes: LIMIT, admission_bytes: 1000, spans_per_request: 20, nesting_depth: 3 },
});
const hasIpv6 = Object.values(networkInterfaces()).some((each) => each.some(({ address }) => address === '::1'));
const statusOf = async (id) => (await daemon.get(`/v1/traces/${id}`)).status;
const oneSpan = (id = newTraceId(), fields = {}) => request([span(id, fields)]);

/** Fills the room for requests in flight with half a body, until the returned function is called. */
async function fillAdmission() {
  const headers = { 'content-type': 'application/json' };
  const holder = httpRequest(`${daemon.url}/v1/traces`, { method: 'POST', headers }).on('error', () => {});
  const emptyRequest = async () => (await grpc.send(daemon, {})).status;
  const release = async () => {
    holder.destroy();
    await expect.poll(emptyRequest).toBe(grpc.statuses.ok);
  };
  onTestFinished(release);
  holder.write(' '.repeat(2000));
  await expect.poll(emptyRequest).toBe(grpc.statuses.tryAgain);
  return release;
}

describe.each(TRANSPORTS)('over $name', ({ send, encode, statuses }) => {
  const success = { status: statuses.ok };

  test.each([false, true])('success has no partial_success and follows the commit (gzip: %s)', async (gzip) => {
    const id = newTraceId();
    expect(await send(daemon, oneSpan(id), { gzip })).toEqual(success);
    expect(await statusOf(id)).toBe(200);
  });

  test.each([{}, { resourceSpans: [{}] }, request([])])('the empty request %j succeeds', async (body) => {
    expect(await send(daemon, body)).toEqual(success);
    expect(await send(daemon, body, { gzip: true })).toEqual(success);
  });

  test('a request whose every span is bad is a partial success, so it is not sent again', async () => {
    expect(await send(daemon, request([span(''), span('')]))).toEqual({
      ...success,
      partialSuccess: { rejectedSpans: '2', errorMessage: '2 spans rejected: the trace id is missing' },
    });
  });

  test.each([false, true])('the size limit is exact, and final when passed (gzip: %s)', async (gzip) => {
    const padded = (id, length) => encode(oneSpan(id, { name: 'x'.repeat(length) }));
    const [fits, over] = [newTraceId(), newTraceId()];
    const room = LIMIT - (padded(fits, 50_000).length - 50_000);
    expect(await send(daemon, padded(fits, room), { gzip })).toEqual(success);
    expect(await send(daemon, padded(over, room + 1), { gzip })).toEqual({
      status: statuses.tooLarge,
      code: 8,
      message: expect.stringContaining(String(LIMIT)),
    });
    expect([await statusOf(fits), await statusOf(over)]).toEqual([200, 404]);
  });

  test('too many spans are refused by the name of the limit', async () => {
    const spans = Array.from({ length: 21 }, () => span(newTraceId()));
    expect(await send(daemon, request(spans))).toMatchObject({
      status: statuses.tooLarge,
      message: expect.stringContaining('limits.spans_per_request (20)'),
    });
  });

  test('a span nested too deeply is rejected alone', async () => {
    const id = newTraceId();
    const spans = [span(id, { attributes: { deep: [[[1]]] } }), span(id, { id: 'x', attributes: { deep: [[[[1]]]] } })];
    expect((await send(daemon, request(spans))).partialSuccess).toEqual({
      rejectedSpans: '1',
      errorMessage: expect.stringContaining('limits.nesting_depth (3)'),
    });
    expect(await daemon.spans(id)).toMatchObject([{ name: 'root' }]);
  });

  test('a busy daemon says when to try again, and then takes the request', async () => {
    const release = await fillAdmission();
    expect(await send(daemon, oneSpan())).toMatchObject({ status: statuses.tryAgain, code: 14, retrySeconds: 1 });
    await release();
    expect(await send(daemon, oneSpan())).toEqual(success);
  });

  test.for(['127.0.0.1', '[::1]'])('the default host answers on %s', async (host, { skip }) => {
    skip(host === '[::1]' && !hasIpv6, 'this machine has no IPv6 loopback');
    const client = clientOf({ url: `http://${host}:${daemon.httpPort}` });
    client.grpcAddress = `${host}:${daemon.grpcPort}`;
    expect(await send(client, oneSpan())).toEqual(success);
  });
});

test('without a database, every transport gives a status that senders retry', async () => {
  const orphan = await daemonForTest({ database: { commit_timeout_ms: 500 } });
  await orphan.database.drop();
  for (const { send, statuses } of TRANSPORTS) {
    expect(await send(orphan, oneSpan())).toMatchObject({ status: statuses.tryAgain, retrySeconds: 1 });
  }
});

describe.each([httpProtobuf, httpJson])('$name', ({ contentType, encode }) => {
  const post = (body, more = {}) => daemon.post('/v1/traces', body, { 'content-type': contentType, ...more });

  test("a success and a refusal both have the request's Content-Type, and an X-Trace-Id", async () => {
    for (const { headers } of [await post(encode(oneSpan())), await post('\n\n!')]) {
      expect(headers.get('content-type')).toBe(contentType);
      expect(headers.get('x-trace-id')).toMatch(/^[0-9a-f]{32}$/);
    }
  });

  test('an overload has Retry-After', async () => {
    await fillAdmission();
    expect((await post(encode(oneSpan()))).headers.get('retry-after')).toBe('1');
  });

  test.each([
    ['gzip', 400, 'does not decompress'],
    ['lz4', 415, 'Send gzip, zstd, snappy'],
  ])('a body that claims %s and cannot be read is a %i that says so', async (encoding, status, words) => {
    const response = await post(gzipSync(encode(oneSpan())).subarray(0, -12), { 'content-encoding': encoding });
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(words)]);
  });
});

test.each(['text/plain', 'nonsense', ''])('Content-Type %j is a 415 that names the right ones', async (type) => {
  const response = await daemon.post('/v1/traces', '{}', { 'content-type': type });
  expect(response.status).toBe(415);
  expect(await response.json()).toEqual({ code: 3, message: expect.stringContaining('application/x-protobuf') });
});

test('the answer says how many spans were new and how many were known', async () => {
  const id = newTraceId();
  await daemon.export(oneSpan(id));
  const { headers } = await daemon.post(
    '/v1/traces',
    request(['root', 'a', 'b'].map((name) => span(id, { id: name }))),
  );
  expect([headers.get('x-spanledger-stored'), headers.get('x-spanledger-duplicates')]).toEqual(['2', '1']);
});
