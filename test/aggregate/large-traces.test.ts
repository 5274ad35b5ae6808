import { expect, test } from 'vitest';
import { LOCKS } from '../../src/store/locks.js';
import { daemonForTest } from '../support/daemon.js';
import { holding } from '../support/database.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { agent, answer, meteredAgent } from './shapes.js';

const CALLS = 2500;
const at = Date.now() - 60_000;
const reply = (text) => ({
  'gen_ai.output.messages': JSON.stringify([{ role: 'assistant', parts: [{ type: 'text', content: text }] }]),
});

/** A running trace of calls at $0.0035, the first of which has a response id. */
async function largeTrace() {
  const daemon = await daemonForTest();
  const id = newTraceId();
  const call = (name, index, more) =>
    span(id, { id: name, parent: 'root', at: at + index, ms: 1, attributes: chat(), ...more });
  const calls = Array.from({ length: CALLS }, (_, index) => call(`c${index}`, index));
  calls[0] = call('c0', 0, { attributes: answer('chatcmpl-first-of-many') });
  for (let from = 0; from < CALLS; from += 500) await daemon.export(request(calls.slice(from, from + 500)));
  await daemon.settled();
  const listed = async () => (await daemon.get('/v1/traces')).body.traces.find((trace) => trace.id === id);
  return { daemon, id, call, listed };
}

test('a large trace is totalled by what was added, while no recount can run, and so are other traces', async () => {
  const { daemon, id, call, listed } = await largeTrace();
  await holding(daemon.database, `SELECT pg_advisory_xact_lock(${0x53504c47}, ${LOCKS.recount})`);
  await daemon.export(request([call('inner', CALLS + 1, { parent: 'outer', attributes: chat(reply('Latest')) })]));
  const grown = { span_count: CALLS + 1, total_cost: 8.7535, status: 'running', output_preview: 'Latest' };
  expect((await daemon.get(`/v1/traces/${id}?limit=1`)).body.trace).toMatchObject(grown);
  await expect.poll(listed).toMatchObject(grown);

  await daemon.export(request([call('outer', CALLS, { ms: 5 }), call('c7', 7)]));
  await expect.poll(listed).toMatchObject({ span_count: CALLS + 2, llm_call_count: CALLS + 1, total_cost: 8.7535 });
  await daemon.export(request([span(id, { at, ms: 3000, attributes: agent({ 'user.id': 'ada' }) })]));
  await expect.poll(listed).toMatchObject({ status: 'success', name: 'root', user_id: 'ada', duration_ms: 3000 });
  const { rows } = (await daemon.get('/v1/usage/breakdown?group_by=user&period=24h')).body;
  expect(rows).toMatchObject([{ key: 'ada', llm_call_count: CALLS + 1, total_cost: 8.7535 }]);

  const other = newTraceId();
  for (const name of ['root', 'late']) await daemon.export(request([span(other, { id: name })]));
  await expect
    .poll(async () => (await daemon.get('/v1/traces')).body.traces[0])
    .toMatchObject({ id: other, span_count: 2 });
});

test('a recount at its end finds what lay too far apart to be seen, and keeps its previews', async () => {
  const { daemon, id, call, listed } = await largeTrace();
  const twin = call('twin', 0, { attributes: answer('chatcmpl-first-of-many') });
  await daemon.export(request([twin, call('last', CALLS, { attributes: chat(reply('All done')) })]));
  await daemon.export(request([span(id, { at, ms: 3000 })]));
  await daemon.settled();
  const totals = { span_count: CALLS + 3, llm_call_count: CALLS + 1, total_cost: 8.7535 };
  expect(await listed()).toMatchObject({ ...totals, status: 'success', output_preview: 'All done' });
  expect((await daemon.get('/v1/usage/summary')).body.current).toMatchObject({ cost: 8.7535 });
});

test("an agent's span that comes long after its calls takes them over, and is not billed beside them", async () => {
  const { daemon, id, call, listed } = await largeTrace();
  const from = CALLS + 1;
  await daemon.export(request([call('below', from + 1, { parent: 'helper' })]));
  await daemon.export(request(Array.from({ length: 300 }, (_, index) => call(`later${index}`, from + 2 + index))));
  await expect.poll(listed).toMatchObject({ span_count: CALLS + 301 });
  await daemon.export(request([call('helper', from, { ms: 400, attributes: meteredAgent(1000, 100) })]));
  // It never goes quiet.
  let ticks = 0;
  const tick = async () => {
    await daemon.export(request([span(id, { id: `t${ticks++}`, parent: 'root', at: at + 2 * CALLS })]));
    const rows = await daemon.database.query(`SELECT uncounted_reason FROM spans WHERE name = 'helper'`);
    return [rows[0].uncounted_reason, (await listed()).total_cost];
  };
  await expect.poll(tick, { interval: 300 }).toEqual(['summary', 9.8035]); // 2,801 × $0.0035
});
