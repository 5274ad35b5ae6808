import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { expect, test } from 'vitest';
import { exporterAt, never, startBackend, throttled, UNAVAILABLE } from '../export/backend.js';
import { databaseForTest } from '../support/daemon.js';
import { request } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { linkTo } from './database-link.js';
import { expectCountedOnce, expectDelivered, kill, serveWith, startTraffic } from './traffic.js';

async function setUp({ count = 1, commitTimeoutMs = 4000 } = {}) {
  const database = await databaseForTest();
  const [link, backend] = await Promise.all([linkTo(database), startBackend('grpc')]);
  const start = () =>
    serveWith({ database: { url: link.url, commit_timeout_ms: commitTimeoutMs }, exporters: [backend.exporter()] });
  const daemons = await Promise.all(Array.from({ length: count }, start));
  const traffic = startTraffic(daemons);
  await traffic.flows();

  async function expectNothingLost() {
    await traffic.flows();
    await traffic.stop();
    await expectCountedOnce(traffic, daemons[0], database.url);
    await expectDelivered(traffic, backend);
  }
  return { database, link, backend, start, daemons, traffic, expectNothingLost };
}

test('kill -9 of the daemon, just as Postgres has committed, loses and doubles nothing', async () => {
  const { link, start, daemons, traffic, expectNothingLost } = await setUp();
  await link.loseCommit(() => kill(daemons[0]));
  await traffic.isTurnedAway();
  daemons[0] = await start();
  await expectNothingLost();
});

test('a connection cut between commit and acknowledgement, on either side, or a stalled database, doubles nothing', async () => {
  const { database, link, daemons, traffic, expectNothingLost } = await setUp({ commitTimeoutMs: 1000 });
  await Promise.all([traffic.isTurnedAway(), link.loseCommit()]);
  await traffic.flows();

  // This sender hangs up on its answer, and so must send again.
  const spans = traffic.newTrace();
  const unheard = httpRequest(`${daemons[0].url}/v1/traces`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
  });
  unheard.on('error', () => {}).on('socket', (socket) => socket.on('connect', () => socket.pause()));
  await once(unheard.end(JSON.stringify(request(spans))), 'finish');
  await expect.poll(() => database.query('SELECT FROM traces WHERE id = $1', [spans[0].traceId])).toHaveLength(1);
  unheard.destroy();
  expect((await daemons[0].post('/v1/traces', request(spans))).headers.get('x-spanledger-duplicates')).toBe('4');

  link.stall();
  await traffic.isTurnedAway();
  link.mend();
  await expectNothingLost();
});

test('of three daemons that share every trace, one is killed, and the others finish its work', async () => {
  const { daemons, traffic, expectNothingLost } = await setUp({ count: 3 });
  await Promise.all([traffic.isTurnedAway(), kill(daemons[2])]);
  await expectNothingLost();
});

test('destinations that are down, slow or refusing hold up no sender, and get every span in the end', async () => {
  const database = await databaseForTest();
  const port = await closedPort();
  const slow = await startBackend('grpc', { answer: never });
  const refusing = await startBackend('http', { answer: (_, index) => (index % 2 ? throttled(1) : UNAVAILABLE) });
  const exporters = [exporterAt(port, 'http'), slow.exporter({ timeout_ms: 1000 }), refusing.exporter()];
  const daemon = await serveWith({ database: { url: database.url }, exporters });
  const traffic = startTraffic([daemon]);
  await expect.poll(() => Math.min(slow.requests.length, refusing.requests.length)).toBeGreaterThan(1);
  await traffic.flows();
  await traffic.stop();
  expect([traffic.retried, slow.items, refusing.items]).toEqual([0, [], []]);

  const down = await startBackend('http', { port });
  for (const backend of [slow, refusing]) backend.answer = () => undefined;
  await expectCountedOnce(traffic, daemon, database.url);
  for (const backend of [down, slow, refusing]) await expectDelivered(traffic, backend);
});
