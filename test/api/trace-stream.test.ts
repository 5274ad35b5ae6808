import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { bearer, clientAs, open, secretOf, TOKENS } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { finishTrace, times } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon();

async function follow({ url }, query = '', headers = {}) {
  const response = await open(`${url}/v1/traces/stream${query}`, { headers });
  onTestFinished(() => response.destroy());
  expect(response.headers['content-type']).toMatch(/^text\/event-stream/);
  const traces = [];
  let event;
  createInterface(response)
    .on('error', () => {})
    .on('line', (line) => {
      if (line.startsWith('event: ')) event = line.slice(7);
      if (line.startsWith('data: ') && event === 'trace') traces.push(JSON.parse(line.slice(6)));
    });
  return { response, traces, names: () => traces.map(({ name }) => name) };
}

test('a trace is sent as the list gives it, when it appears and when its totals change, and at no other time', async () => {
  await finishTrace(daemon, 'earlier');
  const { traces, names } = await follow(daemon);
  const id = newTraceId();
  await daemon.export(request([span(id, { id: 'call', parent: 'root', attributes: chat() })]));
  await expect.poll(() => traces).toMatchObject([{ id, status: 'running', total_cost: 0.0035 }]);
  const root = request([span(id)]);
  await daemon.export(root);
  await expect.poll(() => traces[1]).toMatchObject({ id, status: 'success', span_count: 2 });
  expect(traces[1]).toEqual((await daemon.get(`/v1/traces?q=${id}`)).body.traces[0]);
  await daemon.export(root);
  await daemon.settled();
  await finishTrace(daemon, 'last');
  await expect.poll(names).toEqual(['call', 'root', 'last']);
});

test("each reader gets what its filters select, also from another daemon's intake", async () => {
  const other = await daemonForTest({}, daemon.database);
  const [errors, dear] = await Promise.all([follow(daemon, '?status=error'), follow(daemon, '?min_cost=0.001')]);
  const failed = span(newTraceId(), { name: 'failed', status: { code: 2 } });
  await other.export(request([failed, span(newTraceId(), { name: 'dear', attributes: chat() })]));
  await expect.poll(() => [errors.names(), dear.names()]).toEqual([['failed'], ['dear']]);
});

test('a malformed filter is refused by name', async () => {
  expect(await daemon.get('/v1/traces/stream?status=fine')).toMatchObject({
    status: 400,
    body: { code: 'validation.bad_filter', message: expect.stringContaining('status') },
  });
});

test('a reader that keeps up gets every trace of a large batch, and one that does not read is cut off', async () => {
  const own = await daemonForTest();
  const [quick, slow] = await Promise.all([follow(own), follow(own)]);
  slow.response.socket.pause();
  slow.response.pause();
  // 50 MB, which is more than the kernel and the daemon together hold for one reader.
  const name = 'x'.repeat(10_000);
  await own.export(request(times(5000, () => span(newTraceId(), { name }))));
  await expect.poll(() => quick.traces.length).toBe(5000);
  slow.response.resume();
  await expect.poll(() => slow.response.destroyed).toBe(true);
  expect(slow.traces.length).toBeLessThan(5000);
});

test("a reader sees no other organisation's traces, and its stream ends when the daemon stops", async () => {
  const own = await daemonForTest({ auth: { tokens: TOKENS } });
  const [acme, globex] = await Promise.all(
    ['acme', 'globex'].map((org) => follow(own, '', bearer(secretOf(org, 'viewer')))),
  );
  const id = newTraceId();
  for (const org of ['globex', 'acme']) await clientAs(own, org, 'ingest').export(request([span(id, { name: org })]));
  await expect.poll(() => [acme.names(), globex.names()]).toEqual([['acme'], ['globex']]);
  await Promise.all([once(acme.response, 'end'), own.stop()]);
  expect(acme.response.complete).toBe(true);
});
