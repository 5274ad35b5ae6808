import { randomBytes } from 'node:crypto';
import { connect } from 'node:http2';
import { deflateSync } from 'node:zlib';
import { Compressor, compressSync } from 'snappy';
import { describe, expect, test } from 'vitest';
import { loadZstd } from '../../src/server/compressions.js';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span, toProtobuf } from '../support/otlp.js';

const LIMIT = 300_000;
const daemon = useDaemon({ limits: { request_bytes: LIMIT } });
const zstd = await loadZstd();

async function snappyFrames(bytes) {
  const compressor = new Compressor();
  return Buffer.concat([compressor.update(bytes), await compressor.finish()]);
}

async function overHttp(encoding, body) {
  const headers = { 'content-type': 'application/x-protobuf', 'content-encoding': encoding };
  const response = await daemon.post('/v1/traces', body, headers);
  return [response.status, await response.text()];
}

async function overGrpc(encoding, body) {
  const session = connect(`http://${daemon.grpcAddress}`);
  const prefix = Buffer.from([1, 0, 0, 0, 0]);
  prefix.writeUInt32BE(body.length, 1);
  const call = session.request({
    ':method': 'POST',
    ':path': '/opentelemetry.proto.collector.trace.v1.TraceService/Export',
    'content-type': 'application/grpc',
    'grpc-encoding': encoding,
  });
  return new Promise((resolve, reject) => {
    const read = (fields) =>
      fields['grpc-status'] && resolve([Number(fields['grpc-status']), decodeURI(fields['grpc-message'])]);
    call.on('response', read).on('trailers', read).on('error', reject).resume();
    call.end(Buffer.concat([prefix, body]));
  }).finally(() => session.destroy());
}

/** A request of exactly this size, which compresses to more than one frame of snappy. */
function requestOf(id, bytes) {
  const sized = (length) => toProtobuf(request([span(id, { attributes: { filler: filler.slice(0, length) } })]));
  const filler = randomBytes(40_000).toString('hex').padEnd(bytes, 'x');
  return sized(bytes - (sized(bytes).length - bytes));
}

describe.each([
  ['HTTP', overHttp, { ok: 200, broken: 400, tooLarge: 413, unknown: 415 }],
  ['gRPC', overGrpc, { ok: 0, broken: 3, tooLarge: 8, unknown: 12 }],
])('over %s', (_, send, statuses) => {
  describe.each([
    ['zstd', 'zstd', (bytes) => zstd.compress(bytes)],
    [
      'zstd in two frames',
      'zstd',
      (bytes) => Buffer.concat([zstd.compress(bytes.subarray(0, 99)), zstd.compress(bytes.subarray(99))]),
    ],
    ['a snappy block', 'snappy', compressSync],
    ['snappy frames', 'snappy', snappyFrames],
    ['x-snappy-framed', 'x-snappy-framed', snappyFrames],
    ['zlib', 'zlib', deflateSync],
  ])('%s', (_, encoding, compress) => {
    test('is taken up to the limit after decompression, and not a byte further', async () => {
      const id = newTraceId();
      expect(await send(encoding, await compress(requestOf(id, LIMIT + 1)))).toEqual([
        statuses.tooLarge,
        expect.stringContaining(`limits.request_bytes (${LIMIT})`),
      ]);
      expect((await send(encoding, await compress(requestOf(id, LIMIT))))[0]).toBe(statuses.ok);
      expect(await daemon.spans(id)).toMatchObject([{ name: 'root' }]);
    });

    test('is refused when it is small but holds far too much', async () => {
      expect((await send(encoding, await compress(Buffer.alloc(15 * LIMIT))))[0]).toBe(statuses.tooLarge);
    });

    test('is refused for good when it is cut short', async () => {
      const whole = await compress(requestOf(newTraceId(), 100_000));
      expect(await send(encoding, whole.subarray(0, -7))).toEqual([
        statuses.broken,
        expect.stringContaining('does not decompress'),
      ]);
    });
  });

  test('snappy frames past the limit are refused before any is read', async () => {
    const frames = await snappyFrames(Buffer.alloc(2 * LIMIT));
    frames[14] ^= 1; // The first checksum, which reading would find wrong.
    expect((await send('snappy', frames))[0]).toBe(statuses.tooLarge);
  });

  test.each(['lz4', 'br', 'constructor'])('%s is answered with the compressions that are taken', async (encoding) => {
    expect(await send(encoding, Buffer.from('x'))).toEqual([
      statuses.unknown,
      expect.stringContaining('gzip, zstd, snappy, x-snappy-framed, deflate, zlib'),
    ]);
  });
});
