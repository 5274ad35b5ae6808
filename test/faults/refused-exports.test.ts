import { writeFile } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { BAD_DATA, drained, numbered, PROTOCOLS, spansNamed, startBackend } from '../export/backend.js';
import { clientAs, reloadWith, TOKENS } from '../support/access.js';
import { runCli, temporaryFile } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';

const WRONG_KEY = { grpc: 16, http: 401, message: 'who are you' };
const RATE_LIMITED = { grpc: 8, message: 'slow down' };
const wantsKey = ({ headers }) => (headers['x-key'] === 'the-right-key' ? undefined : WRONG_KEY);
const refusesPoison = ({ items }) => (items.some(({ name }) => name.startsWith('bad')) ? BAD_DATA : undefined);

const statusOf = async (daemon) => (await daemon.get('/v1/status')).body.destinations[0];
const keeps = (daemon, kept_items) =>
  expect.poll(() => statusOf(daemon)).toMatchObject({ kept_items, backlog_items: 0 });
const resend = (client, name = 'vendor') => client.post(`/v1/maintenance/resend?exporter=${name}`, {});

async function exportingTo(protocol, answer, more = {}, settings = {}) {
  const backend = await startBackend(protocol, { answer });
  const exporters = [backend.exporter({ name: 'vendor', ...more })];
  return { backend, exporters, daemon: await daemonForTest({ exporters, ...settings }) };
}

describe.each(PROTOCOLS)('over %s', (protocol) => {
  test.each([
    { grpc: 16, http: 401 },
    { grpc: 7, http: 403 },
    { grpc: 12, http: 404 },
    { grpc: 13, http: 500 },
    { grpc: 2, http: 308 },
  ])('what is refused with $http or $grpc is kept, shown, and sent on request', async (refusal) => {
    const { backend, daemon } = await exportingTo(protocol, () => ({ ...refusal, message: 'go away' }));
    await daemon.export(spansNamed('a', 'b'));
    await keeps(daemon, 2);
    expect(await statusOf(daemon)).toMatchObject({
      kept_bytes: backend.requests[0].bytes.length,
      kept_reason: expect.stringContaining('go away'),
    });
    backend.answer = () => undefined;
    expect(await (await resend(daemon)).json()).toEqual({ exporter: 'vendor', queued_items: 2 });
    await keeps(daemon, 0);
    expect(backend.names()).toEqual(['a', 'b']);
    expect(backend.requests).toHaveLength(2);
  });

  test('a key file that is mended and reloaded brings the spans, and a reload that changes nothing does not', async () => {
    const key = await temporaryFile('key', 'an-old-key');
    const { backend, daemon, exporters } = await exportingTo(protocol, wantsKey, {
      headers: { 'x-key': `\${file:${key}}` },
    });
    await daemon.export(spansNamed('a'));
    await keeps(daemon, 1);
    await reloadWith(daemon, { exporters });
    await daemon.export(spansNamed('b'));
    await keeps(daemon, 2);
    expect(backend.requests.flatMap(({ items }) => items.map(({ name }) => name))).toEqual(['a', 'b']);
    await writeFile(key, 'the-right-key');
    await reloadWith(daemon, { exporters });
    await keeps(daemon, 0);
    expect(backend.names()).toEqual(['a', 'b']);
  });

  test('bad spans in a batch that is sent again cost their neighbours nothing', async () => {
    const { backend, daemon } = await exportingTo(protocol, refusesPoison);
    await daemon.export(spansNamed('bad', numbered('good', 40), 'bad2'));
    await keeps(daemon, 42);
    await resend(daemon);
    await keeps(daemon, 2);
    expect(backend.names()).toEqual(numbered('good', 40));
  });
});

test('a restart with another key brings the spans, also if that key was refused before', async () => {
  const database = await databaseForTest();
  const backend = await startBackend('http', { answer: () => WRONG_KEY });
  const withKey = (key) => daemonForTest({ exporters: [backend.exporter({ headers: { 'x-key': key } })] }, database);
  const first = await withKey('the-right-key');
  await first.export(spansNamed('a'));
  await keeps(first, 1);
  await first.stop();
  const second = await withKey('another-key');
  await expect.poll(() => backend.requests.length).toBe(2);
  await second.stop();
  backend.answer = wantsKey;
  await withKey('the-right-key');
  await backend.received(1);
  await drained(database);
  expect(backend.requests).toHaveLength(3);
});

test('a backend that refuses all gets one batch at a time, ever later, and new spans need not wait for old', async () => {
  const { backend, daemon } = await exportingTo('http', refusesPoison, { batch_size: 1, concurrency: 2 });
  await daemon.export(spansNamed(numbered('bad', 500)));
  await expect.poll(() => backend.requests.length).toBeGreaterThanOrEqual(4);
  const [, second, third, fourth] = backend.requests.map(({ atMs }) => atMs);
  expect(third - second).toBeGreaterThan(390);
  expect(fourth - third).toBeGreaterThan(790);
  await daemon.export(spansNamed('good'));
  await backend.received(1);
  expect(backend.requests.findIndex(({ items }) => items[0].name === 'good')).toBeLessThan(8);
});

test('a backend that only limits the rate, and names no delay, is spared and gets every span', async () => {
  const { backend, daemon } = await exportingTo('grpc', (_, n) => (n < 4 ? RATE_LIMITED : undefined));
  await daemon.export(spansNamed(numbered('s', 100)));
  await backend.received(100);
  expect(backend.names()).toEqual(numbered('s', 100));
  // Each round tries the batch, and one span of it in case the size is the cause.
  expect(backend.requests.map(({ items }) => items.length)).toEqual([100, 1, 100, 1, 100]);
  expect(backend.requests[4].atMs - backend.requests[3].atMs).toBeGreaterThan(790);
  expect(await statusOf(daemon)).toMatchObject({ refused: 0, dropped: 0 });
});

test('a limit on size that is worded like one on the rate holds up only the span that never fits', async () => {
  const answer = ({ items }) =>
    items.length > 3 || items.some(({ name }) => name === 'too-huge') ? RATE_LIMITED : null;
  const { backend, daemon } = await exportingTo('grpc', answer);
  await daemon.export(spansNamed('too-huge', numbered('s', 12)));
  await backend.received(12);
  expect(backend.names()).toEqual(numbered('s', 12));
  await expect.poll(() => statusOf(daemon)).toMatchObject({ backlog_items: 1 });
});

test('what is kept counts against the cap, and the oldest goes first', async () => {
  const { backend, daemon, exporters } = await exportingTo('http', () => WRONG_KEY);
  await daemon.export(spansNamed(numbered('old', 5)));
  await keeps(daemon, 5);
  await daemon.export(spansNamed('new'));
  await keeps(daemon, 6);
  await reloadWith(daemon, { exporters, outbox: { max_bytes: backend.requests[0].bytes.length } });
  await expect.poll(() => statusOf(daemon)).toMatchObject({ kept_items: 1, dropped: 5 });
});

test("an admin resends their own organisation's items, the operator's admin all, and each is audited", async () => {
  const settings = { auth: { tokens: TOKENS }, metrics: { operator_org: 'acme' } };
  const { backend, daemon } = await exportingTo(
    'http',
    () => WRONG_KEY,
    { batch_size: 3, batch_timeout_ms: 600_000 },
    settings,
  );
  const [acme, globex] = ['acme', 'globex'].map((org) => clientAs(daemon, org, 'admin'));
  await acme.export(spansNamed('a1', 'a2'));
  await globex.export(spansNamed('g'));
  await keeps(acme, 3);
  backend.answer = () => undefined;
  expect(await (await resend(globex)).json()).toMatchObject({ queued_items: 1 });
  await keeps(acme, 2);
  expect(backend.names()).toEqual(['g']);
  expect((await globex.get('/v1/audit-logs?action=maintenance.resend')).body.data).toMatchObject([
    { user_id: 'globex-admin', resource_id: 'vendor', details: { queued_items: 1 } },
  ]);
  const unknown = await resend(globex, 'other');
  expect([unknown.status, await unknown.text()]).toEqual([404, expect.not.stringContaining('vendor')]);
  expect(await (await resend(acme)).json()).toMatchObject({ queued_items: 2 });
});

test('spanledger resend says what it queued, and names the exporters if it is given none of them', async () => {
  const { backend, daemon } = await exportingTo('http', (_, n) => (n === 0 ? WRONG_KEY : undefined));
  await daemon.export(spansNamed('a', 'b'));
  await keeps(daemon, 2);
  const run = (...args) => runCli(['resend', ...args, '--url', daemon.url]);
  expect(await run('vendor')).toMatchObject({ code: 0, stdout: expect.stringContaining('Queued 2 items for vendor') });
  await backend.received(2);
  expect(JSON.parse((await run('vendor', '--json')).stdout)).toEqual({ exporter: 'vendor', queued_items: 0 });
  expect(await run('vender')).toMatchObject({ code: 1, stderr: expect.stringContaining('There are: vendor') });
});
