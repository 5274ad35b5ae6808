import { expect, test } from 'vitest';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { deliver } from './shapes.js';

const daemon = useDaemon();
const MINUTE_MS = 60_000;
const failed = { status: { code: 2, message: 'out of credit' } };
const call = (more = {}) => ({ id: 'call', parent: 'root', attributes: chat(), ...more });

test('a trace is running until its root arrives, with totals so far', async () => {
  const { trace } = await deliver(daemon, [[call({ at: Date.now() - 5 * MINUTE_MS })]]);
  expect(trace).toMatchObject({ status: 'running', incomplete: false, end_time: null, total_cost: 0.0035 });
});

test('a late root gives the trace its name, outcome and times', async () => {
  const at = Date.now();
  const { trace } = await deliver(daemon, [[call({ at })], [{ id: 'root', at: at - 500, ms: 900, ...failed }]]);
  expect(trace).toMatchObject({ name: 'root', status: 'error', error: 'out of credit', duration_ms: 900 });
});

test('a failed child is counted, and does not fail a trace whose root succeeded', async () => {
  const { trace } = await deliver(daemon, [[{ id: 'root' }], [call(failed)]]);
  expect(trace).toMatchObject({ status: 'success', error: null, error_count: 1 });
});

test('a rootless trace whose last span is ten minutes old is incomplete, under its topmost span', async () => {
  const at = Date.now() - 11 * MINUTE_MS;
  const { trace } = await deliver(daemon, [[call({ parent: 'step', at }), { id: 'step', parent: 'root', at: at + 1 }]]);
  expect(trace).toMatchObject({ name: 'step', status: 'success', incomplete: true, total_cost: 0.0035 });
});

test('a root that comes after the trace gave up completes it', async () => {
  const [id, at] = [newTraceId(), Date.now() - 60 * MINUTE_MS];
  expect((await deliver(daemon, [[call({ at })]], id)).trace.incomplete).toBe(true);
  const { trace } = await deliver(daemon, [[{ id: 'root', at }]], id);
  expect(trace).toMatchObject({ name: 'root', status: 'success', incomplete: false, span_count: 2 });
});

test.each([
  ['is right', 0],
  ['runs a day ahead', 1440 * MINUTE_MS],
])("a running trace settles by itself at traces.root_timeout_ms when the sender's clock %s", async (_, aheadMs) => {
  const impatient = await daemonForTest({ traces: { root_timeout_ms: 300 } });
  const id = newTraceId();
  await impatient.export(request([span(id, call({ at: Date.now() + aheadMs }))]));
  await expect.poll(() => impatient.trace(id)).toMatchObject({ status: 'success', incomplete: true });
});
