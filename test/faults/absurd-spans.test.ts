import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildTree } from '../../src/ui/trace/span-tree.js';
import { reloadWith } from '../support/access.js';
import { amplifierLog } from '../support/amplifier.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { MODEL_CALL, nativeSpan, nativeStub, settledTrace } from '../support/native.js';
import { chat, nanos, newTraceId, request, span } from '../support/otlp.js';
import { postEvents, tracesOfRun } from '../support/runs.js';
import { call, embedding, PRICES, sendRuns, usage } from '../support/usage.js';

const EVER = { from: '1970-01-01', to: '2600-01-01' };
const SOUND = { total_cost: 0.0035, total_input_tokens: 1000, total_output_tokens: 100, embedding_tokens: 0 };
const flagged = ({ spans }) => spans.filter((each) => each.uncounted_reason === 'implausible' && !each.counted);
const repriced = async (daemon, query = '') => {
  const lines = (await (await daemon.post(`/v1/maintenance/reprice${query}`, {})).text()).trim().split('\n');
  return JSON.parse(lines.at(-1)).result;
};

describe('a span that claims too much', () => {
  const daemon = useDaemon();

  test.each([
    ['input tokens', chat({ 'gen_ai.usage.input_tokens': 9e15 })],
    ['output tokens', chat({ 'gen_ai.usage.output_tokens': 10_000_000_001 })],
    ['cached tokens', chat({ 'gen_ai.usage.cache_read.input_tokens': 9e15 })],
    ['tokens of a model without a price', call('home-made', { 'gen_ai.usage.input_tokens': 9e15 })],
    ['dollars', call('home-made', { 'gen_ai.usage.cost': 9e15 })],
    ['tokens of an embedding', { ...embedding(), 'gen_ai.usage.input_tokens': 9e15 }],
  ])('in %s is stored and flagged, and left out of every sum', async (agent, absurd) => {
    const id = newTraceId();
    await sendRuns(daemon, { id, agent, steps: [chat(), absurd] });
    const detail = await settledTrace(daemon, id);
    expect([detail.trace, flagged(detail)]).toMatchObject([SOUND, [{ name: 'step1' }]]);
    const { current } = await usage(daemon, 'summary', { ...EVER, agent_id: agent });
    expect(current).toMatchObject({ cost: 0.0035, input_tokens: 1000, cache_read_tokens: 0, embedding_tokens: 0 });
    expect(await (await fetch(`${daemon.url}/metrics`)).text()).not.toMatch(/^spanledger_\S+ (\d{10}|.*e\+)/m);
  });

  test('does not take the place of the sound record round it, even if it comes later', async () => {
    const id = newTraceId();
    await daemon.export(request([span(id, { attributes: chat() })]));
    const attributes = chat({ 'gen_ai.usage.input_tokens': 9e15 });
    await daemon.export(request([span(id, { id: 'inner', parent: 'root', attributes })]));
    expect((await settledTrace(daemon, id)).trace).toMatchObject(SOUND);
  });

  test('is flagged through the native service, and among run events', async () => {
    const id = newTraceId();
    const spans = [{}, { cost_usd: 9e15 }, { usage: { input_tokens: 9e15 } }].map((more, n) =>
      nativeSpan(id, `call${n}`, { ...MODEL_CALL, ...more }),
    );
    await nativeStub(daemon).EmitSpans({ spans });
    const sound = { input_tokens: 1000, output_tokens: 100 };
    const calls = [
      ['gpt-4o', sound],
      ['gpt-4o', { ...sound, input_tokens: 9e15 }],
      ['home-made', { ...sound, cost_usd: 9e15 }],
    ].flatMap(([model, used]) => [
      ['llm:request', { provider: 'openai', model }],
      ['llm:response', { provider: 'openai', model, usage: used }],
    ]);
    await postEvents(daemon, amplifierLog('absurd', [['session:start'], ['prompt:submit'], ...calls]));
    const [native, [run]] = [await settledTrace(daemon, id), await tracesOfRun(daemon, 'absurd')];
    expect([native.trace, flagged(native).length]).toMatchObject([SOUND, 2]);
    expect([run.trace, flagged(run).length]).toMatchObject([SOUND, 2]);
  });

  test('counts while it is within the limits', async () => {
    const id = newTraceId();
    await sendRuns(daemon, { id, steps: [chat({ 'gen_ai.usage.input_tokens': 1e10 })] });
    expect((await settledTrace(daemon, id)).trace.total_cost).toBe(25_000.001); // 10¹⁰ × $2.50 + 100 × $10 a million
  });
});

test('a reprice to an absurd rate flags the call, and one back counts it again', async () => {
  const daemon = await daemonForTest(PRICES);
  await sendRuns(daemon, { steps: [call('small'), call('large')] });
  const small = { input_per_million: 1e9, output_per_million: 1e9 };
  await reloadWith(daemon, { pricing: { models: { ...PRICES.pricing.models, small } } });
  expect(await repriced(daemon)).toMatchObject({ changed_spans: 1, difference: -0.003 });
  expect((await usage(daemon, 'summary')).current.cost).toBe(0.03);
  await reloadWith(daemon, PRICES);
  expect(await repriced(daemon)).toMatchObject({ changed_spans: 1, difference: 0.003 });
  expect((await usage(daemon, 'summary')).current.cost).toBe(0.033);
});

test('a reprice takes out an absurd span that was counted before there were limits', async () => {
  const daemon = await daemonForTest();
  const id = newTraceId();
  await sendRuns(daemon, { id, steps: [chat(), call('home-made')] });
  await daemon.database.query(`
    UPDATE spans SET input_tokens = 9e15, attributes = replace(attributes::text, ':1000,', ':9000000000000000,')::json
    WHERE model = 'home-made'`);
  expect(await repriced(daemon)).toMatchObject({ changed_spans: 1 });
  const detail = await settledTrace(daemon, id);
  expect([detail.trace, flagged(detail).length]).toMatchObject([SOUND, 1]);
});

describe('a child span with a stray time', () => {
  const daemon = useDaemon();
  const DAY_MS = 86_400_000;
  const at = Math.floor(Date.now() / DAY_MS - 1) * DAY_MS + 9 * 3_600_000;
  const iso = (ms) => new Date(ms).toISOString();
  const STRAYS = {
    'starts in 1970': [0, at + 500],
    'lies in 1970': [5000, 6000],
    'ends in 1970': [at + 100, 0],
    'ends in 2500': [at + 100, '2500-01-01'],
    'lies in 2500': ['2500-01-01', '2500-01-02'],
    'reaches from 1970 to 2500': [0, '2500-01-01'],
    'lies a year back': [at - 365 * DAY_MS, at - 365 * DAY_MS],
    'lies a year ahead': [at + 365 * DAY_MS, at + 365 * DAY_MS],
  };
  const ORDERS = fc.sample(fc.shuffledSubarray([0, 1, 2], { minLength: 3 }), { seed: 1, numRuns: 60 });

  function spansOf(agent, [start, end]) {
    const id = newTraceId();
    const times = { startTimeUnixNano: nanos(start), endTimeUnixNano: nanos(end) };
    return [
      span(id, { at, ms: 1000, attributes: { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': agent } }),
      span(id, { id: 'sound', parent: 'root', at, attributes: chat() }),
      span(id, { id: 'stray', parent: 'root', attributes: chat(), ...times }),
    ];
  }

  test.each(Object.entries(STRAYS))('that %s moves nothing, in any order of arrival', async (agent, times) => {
    const orders = [...new Set(ORDERS.map(String))].map((order) => order.split(','));
    const traces = orders.map(() => spansOf(agent, times));
    const together = spansOf(agent, times);
    await daemon.export(request(together));
    for (const step of [0, 1, 2]) {
      await daemon.export(request(traces.map((spans, n) => spans[orders[n][step]])));
      await daemon.settled();
    }

    const listed = (await daemon.get(`/v1/traces?${new URLSearchParams({ agent_id: agent })}`)).body.traces;
    expect(listed).toMatchObject(Array(7).fill({ start_time: iso(at), duration_ms: 1000, total_cost: 0.007 }));
    const { points } = await usage(daemon, 'timeseries', { ...EVER, agent_id: agent });
    expect(points).toMatchObject([
      { bucket_time: iso(at), request_count: 7, avg_duration_ms: 1000, total_cost: 0.049 },
    ]);
    const { trace, spans } = await daemon.read(together[0].traceId);
    expect(spans.find(({ name }) => name === 'stray').start_time).toBe(iso(times[0]));
    expect(buildTree(spans, trace).lengthMs).toBe(1000);
  });

  test('is repriced with the day of its trace', async () => {
    const own = await daemonForTest();
    await own.export(request(spansOf('helper', STRAYS['lies in 1970'])));
    await reloadWith(own, { pricing: { models: { 'gpt-4o': { input_per_million: 1, output_per_million: 0 } } } });
    expect(await repriced(own, `?from=${iso(at)}`)).toMatchObject({ changed_spans: 2, cost_after: 0.002 });
  });

  test('leaves its trace waiting for the root, if it comes first', async () => {
    const [, , stray] = spansOf('early', STRAYS['lies in 1970']);
    await daemon.export(request([stray]));
    expect((await daemon.read(stray.traceId)).trace.status).toBe('running');
  });

  test('is not confused with work that really goes on for months after its root', async () => {
    const [root, , child] = spansOf('patient', [at, at + 100]);
    const rootMs = at - 90 * DAY_MS;
    await daemon.export(
      request([{ ...root, startTimeUnixNano: nanos(rootMs), endTimeUnixNano: nanos(rootMs) }, child]),
    );
    expect((await daemon.read(root.traceId)).trace).toMatchObject({ start_time: iso(rootMs), end_time: iso(at + 100) });
    const { points } = await usage(daemon, 'timeseries', { ...EVER, agent_id: 'patient' });
    expect(points.map(({ total_cost }) => total_cost)).toEqual([0, 0.0035]);
  });
});
