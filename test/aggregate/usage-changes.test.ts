import fc from 'fast-check';
import { expect, test } from 'vitest';
import { daemonForTest } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agentRun, call, day, embedding, PRICES, rolledUp, usage } from '../support/usage.js';

const HOURS = 6;
const MICRO_DOLLARS_PER_TOKEN = { small: 2, large: 20, 'home-made': 0 };
const at = (minute) => Date.parse('2025-03-03T00:00:00Z') + minute * 60_000;
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

const Minute = fc.nat(HOURS * 60 - 1);
/** The rounds in which a span is sent. It may be sent twice. */
const Rounds = fc.array(fc.nat(2), { minLength: 1, maxLength: 2 });
const Trace = fc.record({
  minute: Minute,
  rounds: Rounds,
  agent: fc.constantFrom('helper', 'coder'),
  user: fc.constantFrom(...Array.from({ length: 30 }, (_, index) => `u${index}`)),
  failed: fc.boolean(),
  calls: fc.array(
    fc.record({
      minute: Minute,
      rounds: Rounds,
      model: fc.constantFrom(...Object.keys(MICRO_DOLLARS_PER_TOKEN)),
      tokens: fc.integer({ min: 1, max: 100_000 }),
    }),
    { maxLength: 4 },
  ),
});

function deliveries({ minute, rounds, calls, ...who }) {
  const id = newTraceId();
  const steps = calls.map((each, index) => {
    const tokens = { 'gen_ai.usage.input_tokens': each.tokens, 'gen_ai.usage.output_tokens': 0 };
    const fields = { id: `call${index}`, parent: 'root', at: at(each.minute), attributes: call(each.model, tokens) };
    return { rounds: each.rounds, span: span(id, fields) };
  });
  return [{ rounds, span: agentRun({ id, at: at(minute), ...who })[0] }, ...steps];
}

function expectedOf(traces, fromHour, toHour) {
  const inside = (minute) => minute >= fromHour * 60 && minute < toHour * 60;
  const started = traces.filter((trace) => inside(Math.min(trace.minute, ...trace.calls.map((each) => each.minute))));
  const calls = traces.flatMap((trace) => trace.calls).filter((each) => inside(each.minute));
  return {
    requests: started.length,
    errors: sum(started, (trace) => Number(trace.failed)),
    unique_users: new Set(started.map((trace) => trace.user)).size,
    llm_calls: calls.length,
    input_tokens: sum(calls, (each) => each.tokens),
    unpriced_call_count: sum(calls, (each) => Number(each.model === 'home-made')),
    cost: sum(calls, (each) => each.tokens * MICRO_DOLLARS_PER_TOKEN[each.model]) / 1e6,
  };
}

/** Those with a trace of one agent, and those with a call of one model. */
function expectedUsers(traces, fromMinute, toMinute) {
  const inside = (minute) => minute >= fromMinute && minute < toMinute;
  const users = (has) => new Set(traces.filter(has).map((trace) => trace.user)).size;
  const startOf = ({ minute, calls }) => Math.min(minute, ...calls.map((each) => each.minute));
  return [
    users((trace) => trace.agent === 'coder' && inside(startOf(trace))),
    users((trace) => trace.calls.some(({ model, minute }) => model === 'large' && inside(minute))),
  ];
}

test('usage equals the sum of its spans in any range of hours, however late they reach either of two daemons', async () => {
  const first = await daemonForTest(PRICES);
  const daemons = [first, await daemonForTest(PRICES, first.database)];
  const traces = fc.sample(Trace, { seed: 20250303, numRuns: 120, unbiased: true });
  const all = traces.flatMap(deliveries);
  for (const round of [0, 1, 2]) {
    if (round > 0) await rolledUp(first);
    const spans = all.filter(({ rounds }) => rounds.includes(round)).map((each) => each.span);
    await Promise.all(daemons.map((daemon, half) => daemon.export(request(spans.filter((_, i) => i % 2 === half)))));
    await first.settled();
  }

  async function forAnyRange(check) {
    for (let from = 0; from < HOURS; from++) {
      for (let to = from + 1; to <= HOURS; to++) {
        const range = { from: new Date(at(from * 60)).toISOString(), to: new Date(at(to * 60)).toISOString() };
        await check(daemons[to % 2], range, expectedOf(traces, from, to));
      }
    }
  }
  function expectToAddUp(rows, expected) {
    expect(sum(rows, (row) => row.input_tokens)).toBe(expected.input_tokens);
    expect(sum(rows, (row) => row.total_cost)).toBeCloseTo(expected.cost, 9);
  }

  async function expectFilteredUsers() {
    for (const [from, to] of [
      [0, 60],
      [15, 45],
      [45, 195],
      [120, 255],
      [0, 1440],
    ]) {
      const range = { from: new Date(at(from)).toISOString(), to: new Date(at(to)).toISOString() };
      const count = async (filter) => (await usage(first, 'summary', { ...range, ...filter })).current.unique_users;
      expect([await count({ agent_id: 'coder' }), await count({ model: 'large' })]).toEqual(
        expectedUsers(traces, from, to),
      );
    }
  }

  await expectFilteredUsers();
  await forAnyRange(async (daemon, range, expected) => {
    expect((await usage(daemon, 'summary', range)).current).toMatchObject(expected);
    const { total, total_cost } = (await daemon.get(`/v1/traces?${new URLSearchParams(range)}`)).body;
    const read = (await daemon.get(`/v1/traces?min_cost=0&${new URLSearchParams(range)}`)).body;
    expect([total, total_cost]).toEqual([expected.requests, read.total_cost]);
    expectToAddUp((await usage(daemon, 'timeseries', range)).points, expected);
    for (const group_by of ['model', 'user']) {
      expectToAddUp((await usage(daemon, 'breakdown', { ...range, group_by })).rows, expected);
    }
  });
  await rolledUp(first);
  await expectFilteredUsers();
  await forAnyRange(async (daemon, range, expected) => {
    expect((await usage(daemon, 'summary', range)).current).toMatchObject(expected);
    const { rows } = await usage(daemon, 'snapshots', range);
    const [totals, details] = [true, false].map((isTotal) => rows.filter((row) => (row.model === '') === isTotal));
    expectToAddUp(totals, expected);
    expectToAddUp(details, expected);
    expect(sum(rows, (row) => row.request_count)).toBe(expected.requests);
  });
});

test('each model of a trace keeps its own usage, however many there are, priced or not', async () => {
  const daemon = await daemonForTest(PRICES);
  const unknown = Array.from({ length: 10 }, (_, index) => `unknown-${index}`);
  const steps = [embedding('unknown-vectors'), call('small'), embedding(), call('large'), embedding(), call('small')];
  const spans = agentRun({ at: at(1), user: 'u', steps: [...steps, ...[...unknown, ...unknown].map((m) => call(m))] });
  // In two requests, so that a correction must cancel the rows of the first.
  for (const half of [0, 1]) await daemon.export(request(spans.filter((_, index) => index % 2 === half)));
  await daemon.settled();

  const sql = `
    SELECT model, sum(trace_count)::int AS traces, sum(llm_call_count + embedding_call_count)::int AS calls,
      sum(total_cost + embedding_cost)::float8 AS cost, sum(unpriced_input_tokens)::int AS unpriced
    FROM $view GROUP BY model ORDER BY model`;
  const row = (model, calls, cost, unpriced) => ({ model, traces: Number(model === ''), calls, cost, unpriced });
  const expected = [
    row('', 0, 0, 0),
    row('large', 1, 0.03, 0),
    row('small', 2, 0.006, 0),
    ...unknown.map((model) => row(model, 2, 0, 2000)),
    row('unknown-vectors', 1, 0, 500),
    row('vectors', 2, 0.001, 0),
  ];
  for (const wait of [() => {}, rolledUp]) {
    await wait(daemon);
    for (const view of ['usage_entries', 'usage_total_entries']) {
      expect(await daemon.database.query(sql.replace('$view', view))).toEqual(expected);
    }
    expect((await usage(daemon, 'summary', day('2025-03-03'))).current).toMatchObject({ requests: 1, cost: 0.036 });
  }
});
