import { expect, test } from 'vitest';
import { startBackend } from '../export/backend.js';
import { daemonForTest } from '../support/daemon.js';
import { format1Database } from '../support/format-1.js';
import { chat, request, span } from '../support/otlp.js';
import { playBack } from '../support/runs.js';
import { rolledUp } from '../support/usage.js';

const DAY = 'from=2026-07-01T00:00:00Z&to=2026-07-02T00:00:00Z';
const TRACE = `${'a'.repeat(31)}1`;

test('a database of format 1 opens whole: its answers, its runs and what it had yet to export', async () => {
  const { database, answers } = await format1Database();
  const backend = await startBackend('grpc');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ name: 'backend' })] }, database);
  for (const [path, answer] of answers) expect((await daemon.get(path)).body, path).toMatchObject(answer);
  expect(await playBack(daemon, 'run-1')).toHaveLength(13);
  expect(await backend.received(12)).toHaveLength(12); // 7 sent, and 5 of the run
});

test("the documented views keep their rows, and a user's own view on them stays", async () => {
  const { database } = await format1Database();
  await database.query('CREATE VIEW own AS SELECT sum(total_cost) FROM usage_entries');
  const views = ['own', 'usage_by_agent', 'usage_by_model', 'usage_by_user'];
  const read = () => Promise.all(views.map((view) => database.query(`SELECT * FROM ${view} v ORDER BY v::text`)));
  const before = await read();
  await daemonForTest({}, database);
  expect(await read()).toMatchObject(before);
});

test('a late span corrects the sums that format 1 wrote, and a backfill finds nothing to mend', async () => {
  const { database } = await format1Database();
  const daemon = await daemonForTest({}, database);
  const summary = async () => (await daemon.get(`/v1/usage/summary?${DAY}&user_id=u1`)).body.current;
  const late = span(TRACE, { id: 'late', parent: 'root', at: '2026-07-01T09:11:00Z', attributes: chat() });
  await daemon.export(request([late]));
  await daemon.settled();
  await rolledUp(daemon);
  // $0.003 with 400 cached tokens, and twice $0.0035
  expect(await summary()).toMatchObject({ requests: 1, llm_calls: 3, cost: 0.01, embedding_tokens: 50 });
  const sums = () => database.query('SELECT * FROM usage_sums ORDER BY bucket_time, names_digest');
  const corrected = await sums();
  expect(corrected.filter((row) => row.total_cost < 0 || row.trace_count < 0)).toEqual([]);
  await (await daemon.post('/v1/maintenance/backfill', {})).text();
  expect(await sums()).toEqual(corrected);
});
