import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { agent, costByKey, handover, LABELLED } from '../support/labelled-runs.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { call, day, embedding, rolledUp, TOOL, usage } from '../support/usage.js';

const daemon = useDaemon(LABELLED);
const csv = async (path) => (await (await fetch(`${daemon.url}/v1/usage/${path}`)).text()).trimEnd().split('\r\n');

const START = Date.parse('2025-01-29T00:00Z');
const QUARTER = 900_000;
const maybe = (...values) => fc.constantFrom(undefined, ...values);
const step = fc.record({
  model: fc.constantFrom('small', 'large', 'vectors', 'tool'),
  helper: maybe('billing', 'search'),
  feature: maybe('a"b', 'é\\'),
  lateBy: fc.nat(3),
});
const run = fc.record({
  quarter: fc.nat(6 * 96),
  customer: maybe('acme', 'globex'),
  user: maybe('ann', 'bob'),
  steps: fc.array(step, { minLength: 1, maxLength: 3 }),
});
const defined = (attributes) => Object.fromEntries(Object.entries(attributes).filter(([, value]) => value));

function spansOf({ quarter, customer, user, steps }) {
  const id = newTraceId();
  const at = START + quarter * QUARTER;
  const attributesOf = (model) => (model === 'tool' ? TOOL : model === 'vectors' ? embedding() : call(model));
  return [
    span(id, { at, attributes: agent('triage', defined({ 'customer.id': customer, 'user.id': user })) }),
    // So that a call without a feature of its own has this one, from its trace.
    span(id, { id: 'first', parent: 'root', at: at + 1, attributes: { feature: 'chat' } }),
    ...steps.flatMap(({ model, helper, feature, lateBy }, index) => [
      span(id, {
        id: `a${index}`,
        parent: 'root',
        at: at + 2,
        attributes: defined({ ...(helper && agent(helper)), feature }),
      }),
      span(id, {
        id: `c${index}`,
        parent: `a${index}`,
        at: at + 3 + lateBy * QUARTER,
        attributes: attributesOf(model),
      }),
    ]),
  ];
}

/** Each model call with its names, and its cost in thousandths of a dollar. */
const callsOf = ({ quarter, customer, user, steps }) =>
  steps
    .filter(({ model }) => model === 'small' || model === 'large')
    .map(({ model, helper, feature, lateBy }) => {
      const at = START + (quarter + lateBy) * QUARTER;
      const local = new Date(at + 5.5 * 3_600_000).toISOString();
      const names = {
        model,
        agent: helper ?? 'triage',
        entry_agent: 'triage',
        user,
        day: local.slice(0, 10),
        month: local.slice(0, 7),
      };
      return {
        at,
        cost: model === 'small' ? 3 : 30,
        ...names,
        'label.customer': customer,
        'label.feature': feature ?? 'chat',
      };
    });

const GROUPINGS = ['label.customer', 'label.feature', 'model', 'agent', 'entry_agent', 'user', 'day', 'month'];
const question = fc.record({
  by: fc
    .uniqueArray(fc.constantFrom(...GROUPINGS), { minLength: 1, maxLength: 3 })
    .chain((by) => fc.constantFrom(by, by.slice(0, 1))),
  ends: fc.uniqueArray(fc.integer({ min: -20, max: 7 * 96 }), { minLength: 2, maxLength: 2 }),
  only: fc.constantFrom({}, {}, { 'label.customer': 'acme' }, { 'label.feature': 'a"b' }, { model: 'large' }),
});

async function checkQuestion(calls, { by, ends, only }) {
  const [from, to] = ends.map((quarter) => START + quarter * QUARTER).sort((a, b) => a - b);
  const query = { from: new Date(from).toISOString(), to: new Date(to).toISOString(), tz: 'Asia/Kolkata', ...only };
  const expected = {};
  for (const each of calls) {
    if (each.at < from || each.at >= to || Object.entries(only).some(([name, value]) => each[name] !== value)) continue;
    const key = JSON.stringify(by.map((name) => each[name] ?? null));
    expected[key] = (expected[key] ?? 0) + each.cost;
  }
  const { rows } = await usage(daemon, 'breakdown', { ...query, group_by: by.join() });
  const costs = rows
    .filter((row) => row.total_cost !== 0)
    .map((row) => [JSON.stringify(by.map((name) => row.keys[name])), Math.round(row.total_cost * 1000)]);
  expect(Object.fromEntries(costs)).toEqual(expected);

  const { current } = await usage(daemon, 'summary', query);
  const ofCalls = { total_cost: current.cost, llm_call_count: current.llm_calls, input_tokens: current.input_tokens };
  const rest = {
    request_count: current.requests,
    tool_call_count: current.tool_calls,
    embedding_cost: current.embedding_cost,
  };
  for (const [figure, total] of Object.entries({ ...ofCalls, ...(!by.includes('model') && rest) })) {
    expect(
      rows.reduce((sum, row) => sum + row[figure], 0),
      figure,
    ).toBeCloseTo(total, 9);
  }
}

test('every breakdown gives each call to its names and adds up to the summary, however its spans arrived', async () => {
  const runs = fc.sample(run, { seed: 19, numRuns: 120 });
  const spans = runs.flatMap(spansOf);
  for (const part of [2, 1, 0]) await daemon.export(request(spans.filter((_, index) => index % 3 === part)));
  await daemon.settled();
  const property = fc.asyncProperty(question, (asked) => checkQuestion(runs.flatMap(callsOf), asked));
  await fc.assert(property, { seed: 1, numRuns: 15 });
  await rolledUp(daemon);
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

test("days, weeks and months are the caller's, also in CSV", async () => {
  // Sunday 30 March in New York, where clocks changed on the 9th; then Monday the 31st; then 1 April.
  const times = ['2025-03-31T03:59Z', '2025-04-01T03:59Z', '2025-04-01T04:00Z'];
  await daemon.export(request(times.flatMap((at) => handover({ at, customer: '=acme' }))));
  const query = { from: '2025-03-01', to: '2025-05-01', tz: 'America/New_York' };
  const series = async (group_by) =>
    (await usage(daemon, 'timeseries', { ...query, group_by })).points.map((each) => [
      each.bucket_time,
      each.total_cost,
    ]);
  expect(await series('month')).toEqual([
    ['2025-03-01T05:00:00.000Z', 0.066],
    ['2025-04-01T04:00:00.000Z', 0.033],
  ]);
  expect(await series('week')).toEqual([
    ['2025-03-24T04:00:00.000Z', 0.033],
    ['2025-03-31T04:00:00.000Z', 0.066],
  ]);
  expect(costByKey(await usage(daemon, 'breakdown', { ...query, group_by: 'month' }))).toEqual({
    '2025-03': 0.066,
    '2025-04': 0.033,
  });

  const asked = new URLSearchParams({ ...query, format: 'csv' });
  expect((await csv(`timeseries?${asked}&group_by=day`))[1]).toMatch(/^2025-03-30T00:00:00.000-04:00,0.033,/);
  const [header, dearest] = await csv(`breakdown?${asked}&group_by=label.customer,month,model`);
  expect(header).toMatch(/^label.customer,month,model,total_cost,/);
  expect(dearest).toMatch(/^'=acme,2025-03,large,0.06,/);
});

test('the FOCUS file has a row for each day, provider, model, tier and set of labels', async () => {
  const spans = ['2025-06-30T14:00Z', '2025-06-30T14:30Z', '2025-06-30T15:00Z'].flatMap((at) =>
    handover({ at, customer: 'acme' }).slice(0, 2),
  );
  const flex = span(newTraceId(), {
    at: '2025-06-30T15:00Z',
    attributes: call('nameless', { 'openai.response.service_tier': 'flex' }),
  });
  await daemon.export(request([...spans, flex]));
  const [header, ...lines] = await csv('focus?from=2025-06-01&to=2025-08-01&tz=Asia/Tokyo');
  const rows = lines.map((line) => {
    const cells = line
      .match(/(?<=^|,)("(?:[^"]|"")*"|[^,]*)(?=,|$)/g)
      .map((cell) => cell.replace(/^"|"$/g, '').replaceAll('""', '"'));
    return Object.fromEntries(header.split(',').map((column, index) => [column, cells[index]]));
  });
  const common = {
    BillingCurrency: 'USD',
    BillingAccountId: 'default',
    ProviderName: 'openai',
    ChargeClass: '',
    ChargeCategory: 'Usage',
  };
  expect(rows).toMatchObject([
    {
      ...common,
      BillingPeriodStart: '2025-05-31T15:00:00Z',
      BillingPeriodEnd: '2025-06-30T15:00:00Z',
      ChargePeriodStart: '2025-06-29T15:00:00Z',
      ChargePeriodEnd: '2025-06-30T15:00:00Z',
      BilledCost: '0.006',
      PricingQuantity: '0.0022',
      PricingUnit: '1000000 Tokens',
      Tags: '{"customer":"acme"}',
    },
    { ...common, SkuId: 'nameless', BilledCost: '0', x_UnpricedCallCount: '1', Tags: '' },
    {
      ...common,
      SkuId: 'small',
      BillingPeriodStart: '2025-06-30T15:00:00Z',
      EffectiveCost: '0.003',
      x_ServiceTier: 'default',
    },
  ]);
});

test('snapshots keep the entry agent, and take a label as the other routes do', async () => {
  const at = '2025-09-01T09:10Z';
  await daemon.export(request(['acme', 'globex'].flatMap((customer) => handover({ at, customer, user: customer }))));
  await rolledUp(daemon);
  const rows = async (filter) =>
    (await usage(daemon, 'snapshots', { ...day('2025-09-01'), ...filter })).rows.map((row) => [
      row.agent_id,
      row.model,
      row.total_cost,
      row.unique_users,
    ]);
  expect(await rows({})).toEqual([
    ['triage', '', 0.066, 2],
    ['triage', 'large', 0.06, 0],
    ['triage', 'small', 0.006, 0],
  ]);
  expect(await rows({ 'label.customer': 'acme', tz: 'Asia/Tokyo' })).toEqual([
    ['triage', '', 0.033, 1],
    ['triage', 'large', 0.03, 0],
    ['triage', 'small', 0.003, 0],
  ]);
  expect((await usage(daemon, 'summary', { ...day('2025-09-01'), agent_id: 'billing' })).current).toMatchObject({
    cost: 0.06,
    requests: 0,
    unique_users: 2,
  });
  expect(await usage(daemon, 'unpriced', { ...day('2025-09-01'), 'label.customer': 'acme' })).toEqual({ models: [] });
});

test('past its limit of values a label sums the rest under one name, and no total is wrong', async () => {
  const at = '2025-11-03T09:00Z';
  const DAY = day('2025-11-03');
  const traces = Array.from({ length: 10_000 }, (_, index) =>
    span(newTraceId(), { at, attributes: call('small', { 'customer.id': `c${index}` }) }),
  );
  await daemon.export(request(traces));
  await rolledUp(daemon);
  const late = ['late1', 'late2'].map((customer) => handover({ at, customer }));
  await daemon.export(request(late.flatMap((spans) => spans.slice(0, 2))));
  await rolledUp(daemon);
  await daemon.export(request([...late.flatMap((spans) => spans.slice(2)), ...handover({ at, customer: 'c7' })]));
  await daemon.settled();
  await rolledUp(daemon);

  const { rows } = await usage(daemon, 'breakdown', { ...DAY, group_by: 'label.customer' });
  expect([rows.length, rows[0], rows.at(-1)]).toMatchObject([
    10_001,
    { key: 'c7', total_cost: 0.036 },
    { key: '(other)', total_cost: 0.066 },
  ]);
  expect(costByKey(await usage(daemon, 'breakdown', { ...DAY, group_by: 'label.feature' }))).toEqual({
    null: 30,
    refunds: 0.099,
  });
  expect(await daemon.database.query(`SELECT FROM usage_sums WHERE labels LIKE '%late%'`)).toEqual([]);
  const refused = await daemon.get(`/v1/usage/summary?${new URLSearchParams({ ...DAY, 'label.customer': 'late1' })}`);
  expect(refused).toMatchObject({ status: 400, body: { message: expect.stringContaining('reached 10000 values') } });
}, 120_000);

test.each([
  ['summary?label.custmer=acme', '"label.custmer" names no label. The labels are customer, feature, env.'],
  ['breakdown?period=month&group_by=label.team', '"label.team" names no label'],
  ['breakdown?period=month&group_by=agent,user,model,day', 'up to 3'],
  ["breakdown?period=month&group_by=label.a'b", 'group_by must be'],
  ['focus?period=month&tz=Mars/Olympus', 'tz must be'],
  ['focus', 'from is required'],
])('%s is refused: %s', async (path, message) => {
  expect(await daemon.get(`/v1/usage/${path}`)).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining(message) },
  });
});
