import { describe, expect, test } from 'vitest';
import { daemonForTest } from '../support/daemon.js';
import { closedPort } from '../support/ports.js';
import {
  BAD_DATA,
  drained,
  exporterAt,
  never,
  numbered,
  PROTOCOLS,
  spansNamed,
  startBackend,
  TOO_LARGE,
  throttled,
  UNAVAILABLE,
} from './backend.js';

async function exportingTo(protocol, answer, more = {}) {
  const backend = await startBackend(protocol, { answer });
  const daemon = await daemonForTest({ exporters: [backend.exporter(more)] });
  const logged = (errorClass) => daemon.logs.filter((log) => log.error_class === `internal.export_${errorClass}`);
  return { backend, daemon, logged };
}

const gapsMs = ({ requests }) => requests.slice(1).map(({ atMs }, n) => atMs - requests[n].atMs);

describe.each(PROTOCOLS)('over %s', (protocol) => {
  test('a backend that is down gets everything when it is back, and holds no other up', async () => {
    const port = await closedPort();
    const healthy = await startBackend(protocol);
    const daemon = await daemonForTest({
      exporters: [exporterAt(port, protocol, { name: 'down' }), healthy.exporter()],
    });
    const names = numbered('s', 250);
    await daemon.export(spansNamed(names));
    await healthy.received(250);
    await expect.poll(() => daemon.logs.find((log) => log.destination === 'down')?.exception).toMatch(/ECONNREFUSED/);
    const back = await startBackend(protocol, { port });
    await drained(daemon.database);
    expect([back.names(), healthy.names()]).toEqual([names, names]);
  });

  test('failures are retried ever later, and only the first is logged', async () => {
    const { backend, daemon, logged } = await exportingTo(protocol, (_, n) => (n < 2 ? UNAVAILABLE : undefined));
    await daemon.export(spansNamed('a'));
    await backend.received(1);
    expect(gapsMs(backend)[0]).toBeGreaterThan(390);
    expect(gapsMs(backend)[1]).toBeGreaterThan(790);
    expect(logged('unavailable')).toHaveLength(1);
  });

  test('a backend that asks for a pause gets it, also from later spans', async () => {
    const { backend, daemon, logged } = await exportingTo(protocol, (_, n) => (n === 0 ? throttled(2) : undefined));
    await daemon.export(spansNamed('a'));
    await expect.poll(() => logged('unavailable')).toHaveLength(1);
    await daemon.export(spansNamed('b'));
    await backend.received(2);
    expect(gapsMs(backend)[0]).toBeGreaterThan(1990);
  });

  test('a backend that does not answer delays no sender, and is asked again', async () => {
    const { backend, daemon } = await exportingTo(protocol, never, { timeout_ms: 300 });
    await daemon.export(spansNamed('a'));
    await expect.poll(() => backend.requests.length).toBeGreaterThan(0);
    await daemon.export(spansNamed('b'));
    backend.answer = () => undefined;
    await drained(daemon.database);
    expect(new Set(backend.names())).toEqual(new Set(['a', 'b']));
  });

  test('a batch that is refused is logged without the token, and does not block the next', async () => {
    const refuse = (_, n) => (n === 0 ? { ...BAD_DATA, message: 'no spans from open-sesame' } : undefined);
    const { backend, daemon, logged } = await exportingTo(protocol, refuse, { headers: { 'x-key': 'open-sesame' } });
    await daemon.export(spansNamed('a', 'b'));
    await drained(daemon.database);
    await daemon.export(spansNamed('c'));
    await drained(daemon.database);
    expect(backend.names()).toEqual(['c']);
    expect(logged('refused')).toMatchObject([{ items: 2, exception: expect.stringMatching(/no spans from \[/) }]);
  });

  test('a batch that is too large is split, and only the span that never fits is refused', async () => {
    const answer = ({ items }) =>
      items.length > 3 || items.some(({ name }) => name === 'huge') ? TOO_LARGE : undefined;
    const { backend, daemon, logged } = await exportingTo(protocol, answer);
    await daemon.export(spansNamed(numbered('s', 12), 'huge'));
    await drained(daemon.database);
    expect(backend.names()).toEqual(numbered('s', 12));
    expect(backend.items.map(({ scope }) => scope.name)).toEqual(Array(12).fill('tests'));
    expect(logged('refused')).toMatchObject([{ items: 1 }]);
  });

  test('the delivered half of a split batch is not sent again when the other fails', async () => {
    const { backend, daemon } = await exportingTo(protocol, (_, n) => [TOO_LARGE, undefined, UNAVAILABLE][n]);
    await daemon.export(spansNamed(numbered('s', 4)));
    await drained(daemon.database);
    expect(backend.names()).toEqual(numbered('s', 4));
  });

  test('a partial success is logged and not retried', async () => {
    const partialSuccess = { rejectedSpans: 1, errorMessage: 'too old' };
    const { backend, daemon, logged } = await exportingTo(protocol, () => ({ partialSuccess }));
    await daemon.export(spansNamed('a', 'b'));
    await drained(daemon.database);
    expect(backend.requests).toHaveLength(1);
    expect(logged('refused')).toMatchObject([{ items: 1, exception: 'too old' }]);
  });
});

test('Retry-After may be a date', async () => {
  const inThreeSeconds = () => ({ http: 503, seconds: new Date(Date.now() + 3000).toUTCString() });
  const { backend, daemon } = await exportingTo('http', (_, n) => (n === 0 ? inThreeSeconds() : undefined));
  await daemon.export(spansNamed('a'));
  await backend.received(1);
  expect(gapsMs(backend)[0]).toBeGreaterThan(1900);
});

test('a backlog is sent several batches at a time', async () => {
  const { backend, daemon } = await exportingTo('grpc', undefined, { batch_size: 2, concurrency: 4 });
  backend.answer = async () => void (await expect.poll(() => backend.requests.length).toBe(4));
  await daemon.export(spansNamed(numbered('s', 8)));
  await drained(daemon.database);
  expect(backend.names()).toEqual(numbered('s', 8));
});

test('a batch that always fails does not hold up those behind it', async () => {
  const answer = ({ items }) => (items[0].name === 'poison' ? UNAVAILABLE : undefined);
  const { backend, daemon } = await exportingTo('http', answer, { batch_size: 1 });
  await daemon.export(spansNamed('poison'));
  await daemon.export(spansNamed(numbered('s', 20)));
  await backend.received(20);
  expect(backend.names()).toEqual(numbered('s', 20));
});

test('a backend that falters while a long backlog drains gets every span, and those it took only once', async () => {
  const answer = (_, n) => (n === 5 || n === 14 ? UNAVAILABLE : undefined);
  const { backend, daemon } = await exportingTo('http', answer, { batch_size: 1, concurrency: 2 });
  await daemon.export(spansNamed(numbered('s', 40)));
  await drained(daemon.database);
  expect(backend.names()).toEqual(numbered('s', 40));
  expect(backend.requests).toHaveLength(42);
});
