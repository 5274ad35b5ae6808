import { beforeEach, expect, test, vi } from 'vitest';
import { backfill } from '../../src/maintenance/backfill.js';
import { useDaemon } from '../support/daemon.js';
import { nanos, newTraceId, request, span } from '../support/otlp.js';
import { call, day, PRICES, poolForTest, rolledUp, sendRuns, usage } from '../support/usage.js';

const daemon = useDaemon(PRICES);
const DAY = day('2025-03-03');
const FORGET =
  'DELETE FROM usage_journal; DELETE FROM usage_sums; DELETE FROM usage_totals; DELETE FROM usage_days; DELETE FROM usage_snapshots';
const ns = (clock) => BigInt(nanos(`2025-03-03T${clock}Z`));

function run(more = {}) {
  const pool = poolForTest(daemon.database, 1);
  const rules = { settings: { labels: {} }, stages: { labeller: {} } };
  return backfill({ pool, ...rules, org: null, signal: new AbortController().signal, progress() {}, ...more });
}

async function costByHour() {
  const totals = (await usage(daemon, 'snapshots', DAY)).rows.filter((row) => row.model === '');
  return Object.fromEntries(totals.map((row) => [row.bucket_hour.slice(11, 16), row.total_cost]));
}

const WHOLE = { '09:00': 0.006, '10:00': 0.03, '11:00': 0.003 };

beforeEach(async () => {
  await daemon.database.query(`DELETE FROM spans; DELETE FROM traces; ${FORGET}`);
  const id = newTraceId();
  await sendRuns(daemon, { at: '2025-03-03T09:10Z' }, { id, at: '2025-03-03T09:50Z' }, { at: '2025-03-03T11:00Z' });
  const late = span(id, { id: 'late', parent: 'root', at: '2025-03-03T10:10Z', attributes: call('large') });
  await daemon.export(request([late]));
  await daemon.settled();
});

test('backfill builds every hour from the earliest trace on, and a second one at the same time adds nothing', async () => {
  await rolledUp(daemon);
  await daemon.database.query(FORGET);
  const progress = vi.fn();
  expect(await Promise.all([run({ progress }), run()])).toEqual([{ hours: 3 }, { hours: 3 }]);
  expect(await costByHour()).toEqual(WHOLE);
  expect(progress).toHaveBeenLastCalledWith(3, 3);
});

test('a range takes in the calls of a trace that started before it, and leaves other hours and organisations', async () => {
  await rolledUp(daemon);
  await daemon.database.query(FORGET);
  expect(await run({ org: 'other' })).toEqual({ hours: 0 });
  expect(await run({ fromNs: ns('10:20'), toNs: ns('11:00') })).toEqual({ hours: 1 });
  expect(await costByHour()).toEqual({ '10:00': 0.03 });
});

test('hours that have lost some or all of their traces keep their usage', async () => {
  await daemon.database.query(`DELETE FROM traces WHERE start_time > '2025-03-03T09:30Z'`);
  await run();
  expect(await costByHour()).toEqual(WHOLE);
});

test('spans that arrive during a backfill are counted once', async () => {
  await rolledUp(daemon);
  await daemon.database.query('UPDATE usage_sums SET total_cost = total_cost * 2');
  const sent = Array.from({ length: 20 }, () => sendRuns(daemon, { at: '2025-03-03T11:30Z' }));
  await run({ progress: () => sent.push(sendRuns(daemon, { at: '2025-03-03T11:30Z' })) });
  await Promise.all(sent);
  await rolledUp(daemon);
  // How often progress is told depends on the traces that have arrived by then. The hour had one before, at $0.003 each.
  const mills = 3 * (sent.length + 1);
  expect(await costByHour()).toEqual({ ...WHOLE, '11:00': mills / 1000 });
  expect((await usage(daemon, 'summary', DAY)).current.cost).toBe((36 + mills) / 1000);
});

test('a backfill that is called off says so', async () => {
  await expect(run({ signal: AbortSignal.abort() })).rejects.toThrow('aborted');
});
