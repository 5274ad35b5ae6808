import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { serve, temporaryFile } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { drained, exporterAt, never, numbered, spansNamed, startBackend, UNAVAILABLE } from './backend.js';

const dropsOf = (daemon) => daemon.logs.filter((log) => log.error_class === 'internal.export_dropped');

test('a backlog survives a restart, and obeys a batch size that has shrunk', async () => {
  const database = await databaseForTest();
  const backend = await startBackend('grpc', { answer: () => UNAVAILABLE });
  const first = await daemonForTest({ exporters: [backend.exporter()] }, database);
  await first.export(spansNamed(numbered('s', 150)));
  await first.stop();
  const sizes = [];
  backend.answer = ({ items }) => void sizes.push(items.length);
  await daemonForTest({ exporters: [backend.exporter({ batch_size: 30 })] }, database);
  await drained(database);
  expect(backend.names()).toEqual(numbered('s', 150));
  expect(Math.max(...sizes)).toBeLessThanOrEqual(30);
});

test('after kill -9 the next daemon sends the backlog, and what was in flight', async () => {
  const database = await databaseForTest();
  const backend = await startBackend('grpc', { answer: never });
  const settings = { exporters: [backend.exporter({ concurrency: 1 })] };
  const config = await temporaryFile('settings.json', JSON.stringify(settings));
  const first = await serve({ SPANLEDGER_DATABASE_URL: database.url }, ['--config', config]);
  await first.export(spansNamed(numbered('s', 250)));
  await expect.poll(() => backend.requests.length).toBe(1);
  first.child.kill('SIGKILL');
  await first.ended;
  backend.answer = () => undefined;
  await daemonForTest(settings, database);
  await drained(database);
  expect(backend.names()).toEqual(numbered('s', 250));
});

test('a daemon that stops sends the batch that was not yet full', async () => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ batch_timeout_ms: 600_000 })] });
  await daemon.export(spansNamed('a'));
  await daemon.stop();
  expect(backend.names()).toEqual(['a']);
});

test('a daemon stops without waiting for a backend that hangs, and leaves the batch free for the next', async () => {
  const backend = await startBackend('http', { answer: never });
  const daemon = await daemonForTest({ exporters: [backend.exporter({ timeout_ms: 600_000 })] });
  await daemon.export(spansNamed('a'));
  await expect.poll(() => backend.requests.length).toBe(1);
  await daemon.stop();
  expect(await daemon.database.query('SELECT items, leased FROM outbox')).toEqual([{ items: 1, leased: false }]);
});

test('two daemons share a backlog, and send each span once', async () => {
  const database = await databaseForTest();
  const backend = await startBackend('http');
  // Each daemon has one request in flight, so the second can only be the other's.
  backend.answer = async () => void (await expect.poll(() => backend.requests.length).toBeGreaterThan(1));
  const settings = { exporters: [backend.exporter({ batch_size: 5, concurrency: 1, timeout_ms: 60_000 })] };
  const one = await daemonForTest(settings, database);
  await daemonForTest(settings, database);
  await one.export(spansNamed(numbered('s', 200)));
  await drained(database);
  expect(backend.names()).toEqual(numbered('s', 200));
});

test('past the cap the oldest spans are dropped, and counted', async () => {
  const port = await closedPort();
  const daemon = await daemonForTest({ exporters: [exporterAt(port, 'http')], outbox: { max_bytes: 3000 } });
  for (const prefix of numbered('t', 10)) await daemon.export(spansNamed(numbered(`${prefix}-`, 10)));
  const sql = 'SELECT sum(length(request))::int AS bytes FROM outbox';
  await expect.poll(async () => (await daemon.database.query(sql))[0].bytes).toBeLessThanOrEqual(3000);
  const backend = await startBackend('http', { port });
  await drained(daemon.database);
  expect(backend.names()).toEqual(expect.arrayContaining(numbered('t9-', 10)));
  expect(dropsOf(daemon).reduce((sum, { items }) => sum + items, backend.items.length)).toBe(100);
});

test("the queue of an exporter that is gone is dropped after a day, and not while it may be another daemon's", async () => {
  const database = await databaseForTest();
  const port = await closedPort();
  const exporters = ['old', 'recent'].map((name) => exporterAt(port, 'http', { name }));
  const first = await daemonForTest({ exporters }, database);
  await first.export(spansNamed('a', 'b'));
  await first.stop();
  await database.query(`UPDATE outbox SET available_at = now() - interval '25 hours' WHERE destination = 'old'`);
  const second = await daemonForTest({}, database);
  await expect.poll(() => dropsOf(second)).toMatchObject([{ destination: 'old', items: 2 }]);
  expect(await database.query('SELECT destination FROM outbox')).toEqual([{ destination: 'recent' }]);
});

test('a reload moves a backlog to the new endpoint of its exporter', async () => {
  const daemon = await daemonForTest({ exporters: [exporterAt(await closedPort(), 'grpc', { name: 'tempo' })] });
  await daemon.export(spansNamed('a'));
  const backend = await startBackend('http');
  await daemon.reload(settingsFrom({ exporters: [backend.exporter({ name: 'tempo' })] }, {}));
  await daemon.export(spansNamed('b'));
  await drained(daemon.database);
  expect(backend.names()).toEqual(['a', 'b']);
});

test.each(['none', 'preview'])(
  'a backlog that was queued in full leaves as %s once that is the level',
  async (content) => {
    const exporters = [exporterAt(await closedPort(), 'http', { name: 'vendor', content: 'full' })];
    const daemon = await daemonForTest({ exporters });
    const attributes = chat({
      'gen_ai.prompt': 'PLANTED',
      'gen_ai.completion': 'REPLY',
      'openai.response.service_tier': 'odd',
    });
    await daemon.export(request([span(newTraceId(), { attributes })]));
    const backend = await startBackend('http');
    await daemon.reload(settingsFrom({ exporters: [backend.exporter({ name: 'vendor', content })] }, {}));
    const sent = JSON.stringify(await backend.received(1));
    expect(sent).not.toContain('PLANTED');
    expect(sent.includes('REPLY')).toBe(content === 'preview');
    expect(sent).toContain('{"key":"spanledger.cost","value":{"doubleValue":0.0035}}');
    expect(sent).toContain(
      '{"key":"spanledger.cost_caveats","value":{"arrayValue":{"values":[{"stringValue":"unknown_tier"}]}}}',
    );
  },
);

test('spans exported to the daemon itself do not loop', async () => {
  const port = await closedPort();
  const witness = await startBackend('http');
  const daemon = await daemonForTest({ grpc: { port }, exporters: [exporterAt(port, 'grpc'), witness.exporter()] });
  await daemon.export(spansNamed('a', 'b'));
  await drained(daemon.database);
  expect(witness.names()).toEqual(['a', 'b']);
  expect(daemon.logs.filter((log) => log.error_class === 'internal.export_refused')).toEqual([]);
});
