import { expect, test } from 'vitest';
import { ENDPOINTS } from '../faults/endpoints.js';
import { arkloopSample } from '../support/arkloop.js';
import { daemonForTest } from '../support/daemon.js';
import { derived, postEvents } from '../support/runs.js';
import { drained, startBackend } from './backend.js';

test('the finished spans of every endpoint are exported, and running ones are not', async () => {
  const backend = await startBackend('grpc');
  const daemon = await daemonForTest({ exporters: [backend.exporter()] });
  for (const { send } of ENDPOINTS) expect((await send(daemon)).outcome).toBe('ok');
  await derived(daemon);
  await postEvents(daemon, arkloopSample('run').slice(0, -1));
  await derived(daemon);
  await drained(daemon.database);

  const stored = await daemon.database.query(`SELECT encode(span_id, 'base64') AS id, status, run_id FROM spans`);
  expect(stored).toContainEqual(expect.objectContaining({ run_id: 'run', status: 'running' }));
  expect(stored).toContainEqual(expect.objectContaining({ run_id: 'run', status: 'success' }));
  const finished = stored.filter(({ status }) => status !== 'running').map(({ id }) => id);
  expect(backend.items.map(({ spanId }) => spanId).sort()).toEqual(finished.sort());
});
