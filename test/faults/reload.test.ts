import { writeFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { numbered, spansNamed, startBackend } from '../export/backend.js';
import { reloadWith } from '../support/access.js';
import { amplifierLog } from '../support/amplifier.js';
import { temporaryFile } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { holding } from '../support/database.js';
import { postLogs, recordsOf } from '../support/logs.js';
import { postEvents } from '../support/runs.js';

const VERBOSE = { capture: { verbose: true } };

/** Reloads while the request that `send` makes waits for a table. */
async function reloadDuring(daemon, table, send, settings) {
  const release = await holding(daemon.database, `LOCK TABLE ${table} IN SHARE MODE`);
  const sending = send();
  const waiting = `SELECT 1 FROM pg_locks WHERE relation = '${table}'::regclass AND NOT granted`;
  await expect.poll(() => daemon.database.query(waiting)).not.toEqual([]);
  await reloadWith(daemon, settings);
  await release();
  await sending;
}

test.each([
  ['capture.verbose is turned on', {}, VERBOSE, {}],
  ['capture.verbose is turned off', VERBOSE, {}, {}],
  ["the exporter's content changes", {}, {}, { content: 'none' }],
  ['the exporter is renamed', {}, {}, { name: 'renamed' }],
  ['the exporter no longer takes traces', {}, {}, { signals: ['logs'] }],
])('a request under way is exported whole when %s', async (_, before, after, change) => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({ ...before, exporters: [backend.exporter()] });
  const names = numbered('s', 5000);
  const send = () => daemon.export(spansNamed(names));
  await reloadDuring(daemon, 'traces', send, { ...after, exporters: [backend.exporter(change)] });
  await backend.received(names.length);
  expect(backend.names()).toEqual(names);
});

test('a request under way goes to the exporter that it began with, and the next to the new one', async () => {
  const [old, added] = [await startBackend('grpc'), await startBackend('grpc')];
  const daemon = await daemonForTest({ exporters: [old.exporter({ batch_timeout_ms: 600_000 })] });
  await reloadDuring(daemon, 'traces', () => daemon.export(spansNamed('a')), { exporters: [added.exporter()] });
  await daemon.export(spansNamed('b'));
  await expect.poll(() => [old.names(), added.names()]).toEqual([['a'], ['b']]);
});

test('logs that began in normal mode keep no prompt, though verbose mode begins while they are forwarded', async () => {
  const backend = await startBackend('http');
  const exporters = [backend.exporter({ signals: ['logs'] })];
  const daemon = await daemonForTest({ exporters });
  const records = recordsOf('claude-code', 'session', [[0, 'user_prompt', { prompt: 'PLANTED words' }]]);
  await reloadDuring(daemon, 'outbox', () => postLogs(daemon, 'claude-code', records), { ...VERBOSE, exporters });
  await backend.received(1);
  const stored = await daemon.database.query('SELECT data::text FROM run_events');
  expect(stored).toEqual([{ data: expect.not.stringContaining('PLANTED') }]);
});

test('the run events of one request are all kept in one capture mode', async () => {
  const daemon = await daemonForTest();
  const events = Array.from({ length: 10_000 }, (_, n) => ['prompt:submit', { prompt: `PLANTED ${n}` }]);
  let isAnswered = false;
  const sending = postEvents(daemon, amplifierLog('flipping', events)).finally(() => {
    isAnswered = true;
  });
  for (let verbose = true; !isAnswered; verbose = !verbose) {
    await reloadWith(daemon, { capture: { verbose } });
    await new Promise(setImmediate);
  }
  await sending;
  expect(await daemon.database.query(`SELECT DISTINCT data::text LIKE '%PLANTED%' FROM run_events`)).toHaveLength(1);
});

test('the log and the audit trail say what a reload put in force, and what waits for a restart', async () => {
  const backend = await startBackend('http');
  const key = await temporaryFile('key', 'first-key');
  const daemon = await daemonForTest();
  const settings = {
    dialect: { attributes: { 'acme.model': 'model' } },
    exporters: [backend.exporter({ headers: { 'x-key': `\${file:${key}}` } })],
    outbox: { max_bytes: 1_000_000 },
    metrics: { label_values: 5, operator_org: 'ops' },
  };
  await reloadWith(daemon, settings);
  await writeFile(key, 'second-key');
  await reloadWith(daemon, settings);

  const needs_restart = ['metrics.label_values'];
  const changed = ['dialect.attributes', 'exporters', 'outbox.max_bytes', ...needs_restart, 'metrics.operator_org'];
  const audited = async () => (await daemon.get('/v1/audit-logs?action=settings.change')).body.data;
  await expect
    .poll(audited)
    .toMatchObject([{ details: { changed: ['exporters'], needs_restart } }, { details: { changed, needs_restart } }]);
  expect(daemon.logs.filter(({ msg }) => msg === 'settings reloaded')).toMatchObject([
    { changed },
    { changed: ['exporters'] },
  ]);
  expect(daemon.logs.filter((log) => log.needs_restart)).toMatchObject([{ needs_restart }, { needs_restart }]);
});
