import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { temporaryFile } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { BAD_DATA, drained, numbered, spansNamed, startBackend, UNAVAILABLE } from './backend.js';

const HOOK = `import { appendFileSync } from 'node:fs';
export const onEvent = (event, data) => appendFileSync(new URL(import.meta.url).pathname + '.log', JSON.stringify({ event, ...data }) + '\\n');`;

async function watchedDaemon(settings) {
  const module = await temporaryFile('hook.mjs', HOOK);
  const daemon = await daemonForTest({ ...settings, hooks: [{ events: 'export:*', module }] });
  const lines = () => readFile(`${module}.log`, 'utf8').catch(() => '');
  return {
    ...daemon,
    status: async () => (await daemon.get('/v1/status')).body.destinations[0],
    notices: async () => (await lines()).split('\n').slice(0, -1).map(JSON.parse),
  };
}

test('the status and the hooks follow an outage, its end, and a refusal', async () => {
  const backend = await startBackend('http', { answer: () => ({ ...UNAVAILABLE, message: 'busy' }) });
  const daemon = await watchedDaemon({ exporters: [backend.exporter({ name: 'tempo' })] });
  await daemon.export(spansNamed('a', 'b', 'c'));
  await expect.poll(() => backend.requests.length).toBeGreaterThan(1);
  expect(await daemon.status()).toEqual({
    name: 'tempo',
    endpoint: `http://127.0.0.1:${backend.port}`,
    backlog_items: 3,
    backlog_bytes: backend.requests[0].bytes.length,
    oldest_queued_at: expect.stringMatching(/^\d{4}-.*Z$/),
    kept_items: 0,
    kept_bytes: 0,
    kept_reason: null,
    delivered: 0,
    refused: 0,
    dropped: 0,
    last_error: 'HTTP 503: busy',
  });

  backend.answer = () => ({ partialSuccess: { rejectedSpans: 1 } });
  await drained(daemon.database);
  expect(await daemon.status()).toMatchObject({ backlog_items: 0, delivered: 2, refused: 1, last_error: null });

  backend.answer = () => BAD_DATA;
  await daemon.export(spansNamed('d', 'e'));
  await drained(daemon.database);
  expect(await daemon.status()).toMatchObject({ delivered: 2, refused: 3, last_error: 'HTTP 400' });
  await expect.poll(daemon.notices).toMatchObject([
    { event: 'export:failed', destination: 'tempo', permanent: false, error: 'HTTP 503: busy' },
    { event: 'export:recovered', destination: 'tempo' },
    { event: 'export:failed', destination: 'tempo', permanent: true, items: 2 },
  ]);
});

test('what the cap drops is in the status, and hooks hear of it', async () => {
  const backend = await startBackend('http');
  const exporters = [backend.exporter({ batch_timeout_ms: 600_000 })];
  const daemon = await watchedDaemon({ exporters, outbox: { max_bytes: 100 } });
  await daemon.export(spansNamed(numbered('s', 5)));
  await expect.poll(daemon.notices).toMatchObject([{ event: 'export:dropped', items: 5 }]);
  expect(await daemon.status()).toMatchObject({ backlog_items: 0, dropped: 5 });
});
