import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { damaged, misshapen } from '../wire/arbitraries.js';
import { grpc, httpJson, httpProtobuf } from './transports.js';

const daemon = useDaemon();

test.each([
  ['damaged protobuf over gRPC', grpc, damaged(grpc.encode), 1],
  ['damaged protobuf over HTTP', httpProtobuf, damaged(httpProtobuf.encode), 2],
  ['damaged JSON', httpJson, damaged(httpJson.encode), 3],
  ['JSON of the wrong shape', httpJson, misshapen, 4],
])('%s is stored or refused as bad data, and never fails the daemon', async (_, { send, statuses }, bodies, seed) => {
  const seen = new Set();
  const property = fc.asyncProperty(bodies, async (bytes) => {
    const { status, partialSuccess } = await send(daemon, bytes);
    expect([statuses.ok, statuses.badData]).toContain(status);
    expect(partialSuccess?.errorMessage ?? '').not.toContain('Postgres');
    seen.add(status);
  });
  await fc.assert(property, { seed, numRuns: 100, endOnFailure: true });
  expect(seen).toEqual(new Set([statuses.ok, statuses.badData]));

  const { body } = await daemon.get('/v1/traces?limit=20');
  for (const { id } of body.traces) {
    for (const path of [id, `${id}/export`]) expect((await daemon.get(`/v1/traces/${path}`)).status).toBe(200);
  }
  expect(daemon.logs.filter(({ error_class }) => error_class?.startsWith('internal'))).toEqual([]);
});
