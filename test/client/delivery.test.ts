import { expect, onTestFinished, test, vi } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { clientAs, secretOf, TOKENS } from '../support/access.js';
import { issue, tlsFiles } from '../support/certificates.js';
import { daemonForTest, databaseForTest, useDaemon } from '../support/daemon.js';
import { clientForTest, delegations, settledTrace, silentServer } from '../support/native.js';
import { closedPort } from '../support/ports.js';

const daemon = useDaemon({ limits: { request_bytes: 100_000, attributes_per_span: 20 } });

function emit(trace, count, fields = {}) {
  for (let index = 0; index < count; index++) trace.emitSpan({ type: 'event', name: `span ${index}`, ...fields });
}

/** A call that takes no spans along, and comes back only after whatever was being sent before. */
const roundTrip = (client) => client.reportAgentCounts({ agentId: 'idle' });

test('spans wait in the buffer for 5 s', async () => {
  const { client } = clientForTest(daemon.grpcAddress, { flushIntervalMs: undefined });
  const trace = await client.createTrace();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  emit(trace, 3);
  vi.advanceTimersByTime(4999);
  await roundTrip(client);
  expect(client.stats).toMatchObject({ bufferedSpans: 3, sentSpans: 0 });
  vi.advanceTimersByTime(1);
  await roundTrip(client);
  expect(client.stats).toMatchObject({ bufferedSpans: 0, sentSpans: 3 });
});

test('the 500th span flushes the buffer', async () => {
  const { client } = clientForTest(daemon.grpcAddress);
  const trace = await client.createTrace();
  emit(trace, 499);
  await roundTrip(client);
  expect(client.stats.sentSpans).toBe(0);
  emit(trace, 1);
  await expect.poll(() => client.stats.sentSpans).toBe(500);
  expect((await daemon.trace(trace.id)).span_count).toBe(500);
});

test('while the daemon is away 1,000 spans and every outcome wait, the rest are counted, and then all is sent', async () => {
  const port = await closedPort();
  const { client, warnings } = clientForTest(`127.0.0.1:${port}`);
  const trace = await client.createTrace({ userId: 'u1' });
  emit(trace, 1200);
  await trace.finish({ output: 'Done' });
  await client.recordDelegation({ traceId: trace.id, sourceAgentId: 'a', targetAgentId: 'b' });
  expect(await client.flush()).toBe(false);
  expect(client.stats).toMatchObject({ bufferedSpans: 1000, droppedSpans: 200, bufferedCalls: 3 });

  const back = await daemonForTest({ grpc: { port } });
  await expect.poll(() => client.stats).toMatchObject({ sentSpans: 1000, sentCalls: 3 });
  await client.close();
  const stored = await settledTrace(back, trace.id);
  expect(stored.trace).toMatchObject({ status: 'success', span_count: 1000 });
  expect(stored.spans.at(-1).name).toBe('span 999');
  expect(await delegations(back)).toMatchObject([{ user_id: 'u1' }]);
  expect(warnings[0]).toMatchObject({ code: 'retrying', message: expect.stringContaining('ECONNREFUSED') });
  expect(warnings.filter(({ code }) => code === 'buffer_full').map(({ count }) => count)).toEqual([1, 199]);
});

test('a daemon that restarts gets the rest of a trace', async () => {
  const database = await databaseForTest();
  const first = await daemonForTest({}, database);
  const { client } = clientForTest(first.grpcAddress);
  const trace = await client.createTrace();
  emit(trace, 2);
  await client.flush();
  await first.stop();
  emit(trace, 3);
  await trace.finish();
  const second = await daemonForTest({ grpc: { port: first.grpcPort } }, database);
  await client.close();
  expect((await settledTrace(second, trace.id)).trace).toMatchObject({ status: 'success', span_count: 5 });
});

test('a daemon that hangs is waited for once, and close gives up with a count', async () => {
  const { client, warnings } = clientForTest(await silentServer(), { waitMs: 20, timeoutMs: 20 });
  const trace = await client.createTrace();
  // With the clock stopped, any further wait would never end.
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  emit(trace, 2);
  await trace.finish();
  await client.createTrace();
  vi.useRealTimers();
  await expect(client.listDelegations()).rejects.toThrow('no answer in time');
  await client.close();
  expect(client.stats).toMatchObject({ droppedSpans: 2, droppedCalls: 3, bufferedSpans: 0 });
  expect(warnings).toMatchObject([{ code: 'unsent', count: 5 }]);
});

test('a batch that is too large is split, and a span that is refused is dropped alone', async () => {
  const { client, warnings } = clientForTest(daemon.grpcAddress);
  const trace = await client.createTrace();
  emit(trace, 20, { output: 'word '.repeat(4000) });
  emit(trace, 1, { output: 'word '.repeat(100_000) });
  emit(trace, 1, { attributes: Object.fromEntries(Array.from({ length: 21 }, (_, index) => [index, index])) });
  await client.close();
  expect((await daemon.trace(trace.id)).span_count).toBe(20);
  expect(client.stats).toMatchObject({ sentSpans: 20, droppedSpans: 2 });
  expect(warnings.at(-1)).toMatchObject({ code: 'refused', message: expect.stringContaining('attributes_per_span') });
});

test('a token puts traces in its organisation, and a wrong one is a warning, even to a listener that throws', async () => {
  const guarded = await daemonForTest({ auth: { tokens: TOKENS } });
  const { client } = clientForTest(guarded.grpcAddress, { token: `${secretOf('acme', 'ingest')}\r\n` });
  const { id } = await client.createTrace();
  expect((await clientAs(guarded, 'acme', 'viewer').get(`/v1/traces/${id}`)).status).toBe(200);

  const emitted = vi.spyOn(process, 'emitWarning').mockImplementationOnce(() => {});
  const stranger = clientForTest(guarded.grpcAddress, { token: 'wrong', onWarning: () => expect.unreachable() }).client;
  await stranger.createTrace({ input: 'x'.repeat(1_000_000) });
  expect(stranger.stats).toMatchObject({ droppedCalls: 1, bufferedCalls: 0 });
  expect(emitted.mock.calls[0][0]).toMatch(/refused CreateTrace: .*token/);
});

test('mutual TLS works, and a daemon that is not trusted gets nothing', async () => {
  const authority = issue('authority');
  const secure = await daemonForTest({ grpc: { tls: await tlsFiles(issue('daemon', authority), authority) } });
  const { cert, key } = issue('agent', authority);
  const trusting = clientForTest(`localhost:${secure.grpcPort}`, { tls: { ca: authority.cert, cert, key } });
  const wary = clientForTest(`https://${secure.grpcAddress}`);
  await Promise.all([trusting.client.createTrace({ name: 'trusting' }), wary.client.createTrace()]);
  expect((await secure.get('/v1/traces')).body.traces).toMatchObject([{ name: 'trusting' }]);
  expect(wary.warnings).toMatchObject([{ code: 'retrying', message: expect.stringContaining('certificate') }]);
});

test.each([
  [{ endpoint: 'localhost:4318/v1/traces' }, 'endpoint'],
  [{ endpoint: 'localhost:99999' }, 'endpoint'],
  [{ bufferSize: 0 }, 'bufferSize'],
  [{ flushIntervalMs: Number.POSITIVE_INFINITY }, 'flushIntervalMs'],
  [{ token: 'a\nb' }, 'token'],
])('the option %j is refused by name', (options, name) => {
  expect(() => createClient(options)).toThrow(name);
});
