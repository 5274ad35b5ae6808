import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { grpc, TRANSPORTS } from '../receive/transports.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { newTraceId, request, span, toProtobuf } from '../support/otlp.js';
import { ENDPOINTS } from './endpoints.js';

const EXPORT = ENDPOINTS[0].name;
const HEALTH = '/grpc.health.v1.Health';
const oneSpan = () => request([span(newTraceId())]);

function prefix(size, flag = 0) {
  const bytes = Buffer.from([flag, 0, 0, 0, 0]);
  bytes.writeUInt32BE(size, 1);
  return bytes;
}
const framed = (body, flag) => Buffer.concat([prefix(body.length, flag), body]);

/** A gRPC call whose bytes the test writes itself. `status` is its `[code, message]`. */
function openCall({ grpcAddress }, path, headers = {}) {
  const session = connectHttp2(`http://${grpcAddress}`).on('error', () => {});
  onTestFinished(() => session.destroy());
  const call = session.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc', ...headers });
  const status = new Promise((resolve) => {
    const read = (fields) =>
      fields['grpc-status'] && resolve([Number(fields['grpc-status']), decodeURI(fields['grpc-message'])]);
    call
      .on('response', read)
      .on('trailers', read)
      .on('error', () => {})
      .resume();
  });
  return Object.assign(call, { status });
}

/** A connection that never closes its own side. */
async function openSocket(port) {
  const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).on('error', () => {});
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  return socket;
}

describe('with small limits', () => {
  const daemon = useDaemon({
    limits: {
      request_bytes: 50_000,
      attributes_per_span: 10,
      value_bytes: 1000,
      request_timeout_ms: 1000,
      idle_timeout_ms: 1000,
    },
  });

  test.each(ENDPOINTS)('$name refuses a large request by the name of the limit', async ({ send }) => {
    expect(await send(daemon, Buffer.alloc(500_000))).toMatchObject({
      outcome: 'too large',
      message: expect.stringContaining('limits.request_bytes (50000)'),
    });
  });

  describe.each(TRANSPORTS)('over $name', ({ send }) => {
    const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`key${index}`, index]));

    test.each([
      ['attributes_per_span (10)', many(10), many(11)],
      ['value_bytes (1000)', { text: 'x'.repeat(990) }, { text: 'x'.repeat(1001) }],
    ])('a span past limits.%s is rejected alone', async (limit, within, past) => {
      const id = newTraceId();
      const spans = [span(id, { attributes: within }), span(id, { id: 'past', attributes: past })];
      expect((await send(daemon, request(spans))).partialSuccess).toEqual({
        rejectedSpans: '1',
        errorMessage: expect.stringContaining(`limits.${limit}`),
      });
      expect(await daemon.spans(id)).toMatchObject([{ name: 'root' }]);
    });
  });

  test.each([
    ['nothing', ''],
    ['half its headers', 'POST /v1/traces HTTP/1.1\r\nHost: local'],
    [
      'half its body',
      'POST /v1/traces HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n{',
    ],
  ])('an HTTP sender that sends %s is told so and cut off', async (_, sent) => {
    const socket = await openSocket(daemon.httpPort);
    socket.write(sent);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 408 .*limits.request_timeout_ms/s);
  });

  test.each([
    ['nothing', EXPORT, Buffer.alloc(0)],
    ['half a message', EXPORT, prefix(100)],
    ['a message and no end', EXPORT, prefix(0)],
    ['half a message of a stream', '/spanledger.v1.TraceService/EmitSpansStream', prefix(100)],
  ])('a gRPC sender that sends %s is told so and cut off', async (_, path, sent) => {
    const call = openCall(daemon, path);
    call.write(sent);
    expect(await call.status).toEqual([14, expect.stringContaining('limits.request_timeout_ms (1000)')]);
    await expect.poll(() => call.closed).toBe(true);
  });

  test('idle connections are closed', async () => {
    const [http, silent] = await Promise.all([daemon.httpPort, daemon.grpcPort].map(openSocket));
    http.write('GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n');
    const [answer] = await Promise.all([text(http), text(silent)]);
    expect(answer).toMatch(/^HTTP\/1.1 200 .*keep-alive/s);
  });
});

describe('with the default limits', () => {
  const daemon = useDaemon();

  test('a gzip body that inflates to 1 GB is too large on both transports', async () => {
    const bomb = Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(1024 * 1024, ' '))));
    for (const path of ['traces', 'logs', 'metrics', 'events']) {
      const response = await daemon.post(`/v1/${path}`, bomb, { 'content-encoding': 'gzip' });
      expect([response.status, await response.text()]).toEqual([413, expect.stringContaining('limits.request_bytes')]);
    }
    const call = openCall(daemon, EXPORT, { 'grpc-encoding': 'gzip' }).end(framed(bomb, 1));
    expect(await call.status).toEqual([8, expect.stringContaining('limits.request_bytes')]);
  });

  test.each([
    ['a compression that is not known', { 'grpc-encoding': 'lz4' }, framed(Buffer.from('x'), 1), 12],
    ['compression that was not announced', {}, framed(gzipSync(''), 1), 3],
    ['a message that is cut short', {}, prefix(10), 3],
    ['bytes without a frame', {}, Buffer.from('{"resourceSpans": []}'), 3],
  ])('%s is refused for good', async (_, headers, sent, code) => {
    expect(await openCall(daemon, EXPORT, headers).end(sent).status).toEqual([code, expect.any(String)]);
  });

  test('a message that arrives a byte at a time is stored', async () => {
    const id = newTraceId();
    const call = openCall(daemon, EXPORT);
    for (const byte of framed(toProtobuf(request([span(id)])))) {
      await new Promise((resolve) => call.write(Buffer.from([byte]), resolve));
    }
    expect(await call.end().status).toEqual([0, 'OK']);
    expect(await daemon.spans(id)).toHaveLength(1);
  });
});

test('gRPC messages hold room as their bytes arrive, not as they are announced, and probes need none', async () => {
  const daemon = await daemonForTest({ limits: { admission_bytes: 10_000 } });
  const status = async () => (await grpc.send(daemon, oneSpan())).status;
  const holder = openCall(daemon, EXPORT);
  await new Promise((resolve) => holder.write(prefix(1_000_000), resolve));
  expect(await status()).toBe(0);

  holder.write(Buffer.alloc(10_000));
  await expect.poll(status).toBe(14);
  const announced = openCall(daemon, EXPORT);
  announced.write(prefix(1_000_000));
  expect(await announced.status).toEqual([14, expect.stringContaining('limits.admission_bytes')]);
  expect(await openCall(daemon, `${HEALTH}/Check`).end(prefix(0)).status).toEqual([0, 'OK']);

  holder.destroy();
  await expect.poll(status).toBe(0);
});

test('connections that were never used, and watchers of health, do not hold up a stop', async () => {
  const daemon = await daemonForTest();
  await Promise.all([daemon.httpPort, daemon.grpcPort].map(openSocket));
  const watch = openCall(daemon, `${HEALTH}/Watch`).end(prefix(0));
  await once(watch, 'data');
  await daemon.get('/healthz');
  // With no deadline, only a stop that has nothing to wait for ends.
  const deadline = vi.spyOn(AbortSignal, 'timeout').mockReturnValueOnce(new AbortController().signal);
  onTestFinished(() => deadline.mockRestore());
  await daemon.stop();
  expect(await watch.status).toEqual([14, 'The daemon is stopping.']);
});

test('a gRPC export that is under way at a stop is finished and acknowledged', async () => {
  const daemon = await daemonForTest();
  const message = framed(toProtobuf(oneSpan()));
  const call = openCall(daemon, EXPORT);
  await new Promise((resolve) => call.write(message.subarray(0, 10), resolve));
  await new Promise((resolve) => call.session.ping(resolve));
  const told = once(call.session, 'goaway');
  const stopped = daemon.stop();
  await told;
  call.end(message.subarray(10));
  expect((await call.status)[0]).toBe(0);
  await stopped;
  expect(await daemon.database.query('SELECT 1 FROM spans')).toHaveLength(1);
});
