import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { daemonForTest } from '../support/daemon.js';
import { cantrip, finishTrace, hookFolder, sendEvents } from '../support/observe.js';

const KEY = `sk-ant-${'a1B2'.repeat(10)}`;
const providerError = {
  ts: '2026-03-02T09:00:00.000Z',
  event: 'provider:error',
  session_id: 'sess_1',
  turn_id: 'turn_1',
  span_id: 'span_2',
  parent_span_id: 'span_1',
  seq: 7,
  duration_ms: 1234,
  error: { type: 'AuthError', message: `bad key ${KEY}` },
};

/** Answers with the given statuses, and then with 200. */
async function webhookServer(statuses) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ headers: request.headers, body: JSON.parse(await text(request)) });
    response.writeHead(statuses.shift() ?? 200).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, url: `http://127.0.0.1:${server.address().port}/secret-path` };
}

test('the log holds each run event once, redacted, in the amplifier.log schema', async () => {
  const folder = hookFolder();
  const daemon = await daemonForTest({ hooks: [{ events: 'provider:*', log: folder.path('new/log') }] });
  await sendEvents(daemon, [providerError, cantrip('turn.start')]);
  await sendEvents(daemon, [providerError]);
  await daemon.stop();
  expect(folder.lines('new/log')).toMatchObject([
    {
      ts: '2026-03-02T09:00:00.000Z',
      lvl: 'error',
      schema: { name: 'amplifier.log', ver: '1.0.0' },
      session_id: 'sess_1',
      request_id: 'turn_1',
      span_id: 'span_2',
      parent_span_id: 'span_1',
      event: 'provider:error',
      status: 'error',
      duration_ms: 1234,
      redaction: { applied: true, fields: [expect.stringContaining('error.message')] },
      error: { type: 'AuthError', message: expect.stringContaining('bad key') },
    },
  ]);
  expect(JSON.stringify(folder.lines('new/log'))).not.toContain(KEY);
});

test('the log can be rotated by renaming it', async () => {
  const folder = hookFolder();
  const daemon = await daemonForTest({ hooks: [{ log: folder.path('log') }] });
  await finishTrace(daemon, 'before');
  await expect.poll(() => folder.lines('log')).toHaveLength(1);
  renameSync(folder.path('log'), folder.path('log.1'));
  await finishTrace(daemon, 'after');
  await expect.poll(() => folder.lines('log').map(({ data }) => data.name)).toEqual(['after']);
});

test('a webhook is tried again after a 503 but not after a 400, and its URL stays out of the log', async () => {
  const { url, requests } = await webhookServer([503, 200, 400]);
  const daemon = await daemonForTest({ hooks: [{ webhook: url, headers: { 'X-Key': 'k' } }] });
  for (const name of ['a', 'b', 'c']) await finishTrace(daemon, name);
  await daemon.stop();
  expect(requests.map(({ body }) => body.data.name)).toEqual(['a', 'a', 'b', 'c']);
  expect(requests[0]).toMatchObject({
    headers: { 'x-key': 'k', 'content-type': 'application/json' },
    body: { event: 'trace:finished', context: { org: 'default' } },
  });
  expect(daemon.logs).toContainEqual(expect.objectContaining({ hook: 'webhook', exception: 'it answered 400' }));
  expect(JSON.stringify(daemon.logs)).not.toContain('secret-path');
});

test("StatsD gets counts, errors and timings, and a sender's text cannot make a line of its own", async () => {
  const socket = createSocket('udp4');
  const lines = [];
  socket.on('message', (packet) => lines.push(...packet.toString().split('\n')));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => socket.close());
  const daemon = await daemonForTest({
    hooks: [{ events: 'cantrip.*', statsd: `127.0.0.1:${socket.address().port}`, tags: true }],
  });
  await sendEvents(daemon, [cantrip('gate.stop', { duration: 1_500_000, gate_name: 'read\nx:1|c', is_error: true })]);
  const tags = '|#source:cantrip,tool:read_x.1_c';
  await expect
    .poll(() => lines)
    .toEqual([
      `spanledger.cantrip.gate.stop.count:1|c${tags}`,
      `spanledger.cantrip.gate.stop.errors:1|c${tags}`,
      `spanledger.cantrip.gate.stop.duration:1.5|ms${tags}`,
    ]);
});
