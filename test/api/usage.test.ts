import { beforeAll, describe, expect, test } from 'vitest';
import { transaction } from '../../src/store/database.js';
import { readSpend } from '../../src/store/usage/usage-spend.js';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { call, day, embedding, PRICES, poolForTest, rolledUp, sendRuns, TOOL, usage } from '../support/usage.js';

const daemon = useDaemon(PRICES);
const MONDAY = day('2025-03-03');
const cached = call('small', { 'gen_ai.usage.cache_read.input_tokens': 400 });
const pairs = (rows, key, value) => rows.map((row) => [row[key], row[value]]);

beforeAll(() =>
  sendRuns(
    daemon,
    { at: '2025-03-02T09:00:00Z', user: 'u1' },
    { at: '2025-03-03T09:10:00Z', user: 'u1', ms: 1000, steps: [cached, TOOL, embedding()] },
    { at: '2025-03-03T09:40:00Z', user: 'u2', ms: 2000, failed: true, steps: [call('large')] },
    { at: '2025-03-03T11:00:00Z', user: 'u1', ms: 6000, agent: 'coder', steps: [call('home-made'), call()] },
  ),
);

describe.each([
  ['at once', async () => {}],
  ['after the roll-up', () => rolledUp(daemon)],
])('%s', (_, wait) => {
  beforeAll(wait);

  test('a summary gives a period and the one before, with embeddings apart', async () => {
    const { current, previous } = await usage(daemon, 'summary', MONDAY);
    expect(current).toEqual({
      from: '2025-03-03T00:00:00.000Z',
      to: '2025-03-04T00:00:00.000Z',
      cost: 0.0356, // (600 × 2 + 400 × 1 + 100 × 10) + 30,000 + 3,000 millionths
      requests: 3,
      errors: 1,
      llm_calls: 4,
      tool_calls: 1,
      unique_users: 2,
      avg_duration_ms: 3000,
      input_tokens: 4000,
      output_tokens: 400,
      cache_read_tokens: 400,
      cache_create_tokens: 0,
      thinking_tokens: 0,
      cache_saving: 0.0004,
      unpriced_call_count: 1,
      embedding_call_count: 1,
      embedding_tokens: 500,
      embedding_cost: 0.0005,
      unpriced_embedding_count: 0,
      uncertain_call_count: 0,
      unmetered_call_count: 0,
    });
    expect(previous).toMatchObject({ from: '2025-03-02T00:00:00.000Z', requests: 1, cost: 0.003 });
  });

  test('a user of two hours counts in each hour, and once in the day', async () => {
    expect(pairs((await usage(daemon, 'timeseries', MONDAY)).points, 'bucket_time', 'unique_users')).toEqual([
      ['2025-03-03T09:00:00.000Z', 2],
      ['2025-03-03T11:00:00.000Z', 1],
    ]);
    expect((await usage(daemon, 'timeseries', { ...MONDAY, group_by: 'day' })).points).toMatchObject([
      { bucket_time: '2025-03-03T00:00:00.000Z', unique_users: 2, total_cost: 0.0356, memory_docs: null },
    ]);
  });

  test.each([
    ['provider', { openai: 0.0356 }],
    ['model', { large: 0.03, small: 0.0056, 'home-made': 0 }],
    ['embedding_model', { vectors: 0 }],
    ['agent', { helper: 0.0326, coder: 0.003 }],
    ['user', { u2: 0.03, u1: 0.0056 }],
    ['service', { tests: 0.0356 }],
    ['channel', { null: 0.0356 }],
  ])('a breakdown by %s splits the cost, dearest first', async (group_by, costs) => {
    const { rows } = await usage(daemon, 'breakdown', { ...MONDAY, group_by });
    expect(rows.map((row) => [String(row.key), row.total_cost])).toEqual(Object.entries(costs));
  });

  test('the models that need a price are listed with their tokens', async () => {
    const seen = '2025-03-03T11:00:00.000Z';
    expect((await usage(daemon, 'unpriced')).models).toMatchObject([
      {
        provider: 'openai',
        model: 'home-made',
        call_count: 1,
        input_tokens: 1000,
        output_tokens: 100,
        last_seen: seen,
      },
    ]);
  });

  test.each(['usage_by_agent', 'usage_by_model', 'usage_by_user'])('the view %s gives the same cost', async (view) => {
    const sql = `SELECT sum(total_cost)::float8 AS cost FROM ${view} WHERE bucket_hour >= $1 AND bucket_hour < $2`;
    expect(await daemon.database.query(sql, ['2025-03-03T00:00Z', MONDAY.to])).toEqual([{ cost: 0.0356 }]);
  });

  test.each(['default', null])('spend since a time holds embeddings and unpriced calls (org %s)', async (org) => {
    const pool = poolForTest(daemon.database);
    const spend = (groupBy) =>
      transaction(pool, { timeoutMs: 0 }, (client) =>
        readSpend(client, { org, fromMs: Date.parse(MONDAY.from), toMs: Date.now() + 3_600_000, groupBy }),
      );
    expect(await spend('agent')).toEqual([
      { org: 'default', key: 'helper', cost: 33_100_000_000n, unpricedCalls: 0, uncertainCalls: 0 },
      { org: 'default', key: 'coder', cost: 3_000_000_000n, unpricedCalls: 1, uncertainCalls: 0 },
    ]);
    expect(await spend('org')).toEqual([
      { org: 'default', key: null, cost: 36_100_000_000n, unpricedCalls: 1, uncertainCalls: 0 },
    ]);
  });
});

test.each([
  [{ agent_id: 'coder' }, { cost: 0.003, requests: 1, unique_users: 1 }],
  [{ user_id: 'u2' }, { cost: 0.03, errors: 1 }],
  [{ model: 'small' }, { cost: 0.0056, llm_calls: 2, requests: 0, unique_users: 1 }],
  [{ provider: 'openai', service_name: 'tests' }, { cost: 0.0356 }],
  [{ channel: "'; --" }, { cost: 0, requests: 0, avg_duration_ms: null }],
  [
    { from: '2025-03-03T09:14:59Z', to: '2025-03-03T09:30:00Z' },
    { requests: 1, from: '2025-03-03T09:00:00.000Z' },
  ],
  [
    { from: '2025-03-03T09:15:00Z', to: '2025-03-03T09:30:00.000000001Z' },
    { requests: 1, cost: 0.03 },
  ],
  [{ from: '2025-03-03T09:10:00Z', to: '2025-03-03T09:10:00Z' }, { requests: 0 }],
  [{ from: '0001-01-02', to: '9999-12-31' }, { requests: 4 }],
])('a summary of %j is %j', async (filter, expected) => {
  expect((await usage(daemon, 'summary', { ...MONDAY, ...filter })).current).toMatchObject(expected);
});

test('a summary without parameters covers the last 24 hours, up to this moment', async () => {
  await sendRuns(daemon, { at: Date.now() }, { at: Date.now() - 25 * 3_600_000, steps: [call('large')] });
  expect(await usage(daemon, 'summary')).toMatchObject({ current: { cost: 0.003 }, previous: { cost: 0.03 } });
  expect(await usage(daemon, 'summary', { period: '7d' })).toMatchObject({ current: { cost: 0.033 } });
});

test.each([
  ['Asia/Kolkata', '2024-01-09T18:30:00.000Z', '2024-01-10T18:30:00.000Z'],
  ['Asia/Kathmandu', '2024-01-19T18:15:00.000Z', '2024-01-20T18:15:00.000Z'],
  ['America/New_York', '2024-03-10T05:00:00.000Z', '2024-03-11T04:00:00.000Z'],
  ['America/New_York', '2024-11-03T04:00:00.000Z', '2024-11-04T05:00:00.000Z'],
  // The clocks skip midnight.
  ['America/Santiago', '2024-09-08T04:00:00.000Z', '2024-09-09T03:00:00.000Z'],
])('in %s a day runs from %s to %s', async (tz, start, end) => {
  const times = [Date.parse(start), Date.parse(end) - 1, Date.parse(end)];
  await sendRuns(daemon, ...times.map((at) => ({ at, agent: start })));
  const query = { from: '1970-01-01', to: '2262-01-01', group_by: 'day', tz, agent_id: start };
  expect(pairs((await usage(daemon, 'timeseries', query)).points, 'bucket_time', 'request_count')).toEqual([
    [start, 2],
    [end, 1],
  ]);
});

test('a range without usage has no points, in any zone', async () => {
  const query = { ...day('2001-01-01'), group_by: 'day', tz: 'Europe/Berlin' };
  expect(await usage(daemon, 'timeseries', query)).toEqual({ points: [] });
});

test('the largest token counts and very long names do not stop the roll-up', async () => {
  const model = Array.from({ length: 200 }, newTraceId).join('');
  const attributes = call(model, { 'gen_ai.usage.input_tokens': 1e10 });
  const spans = Array.from({ length: 1100 }, () => span(newTraceId(), { at: '2023-01-01T00:00:00Z', attributes }));
  await daemon.export(request(spans));
  await rolledUp(daemon);
  const { rows } = await usage(daemon, 'snapshots', day('2023-01-01'));
  expect(rows.map((row) => row.input_tokens)).toEqual(Array(2).fill(1100 * 1e10));
});

test.each([
  ['timeseries?to=2025-01-01', 'from is required'],
  ['breakdown?from=2025-01-02&to=2025-01-01', 'from must not be later'],
  ['breakdown?from=2025-01-01&to=2025-01-02&group_by=colour', 'group_by must be one of'],
  ['timeseries?from=2025-01-01&to=2025-01-02&tz=Mars/Olympus', 'tz must be'],
  ['summary?period=1y', 'period must be one of'],
  ['summary?period=7d&from=2025-01-01', 'not both'],
  ['snapshots?from=yesterday', 'from must be a time'],
])('%s is refused: %s', async (path, message) => {
  const body = { code: 'validation.bad_filter', message: expect.stringContaining(message) };
  expect(await daemon.get(`/v1/usage/${path}`)).toMatchObject({ status: 400, body });
});

test("CSV comes by parameter or by Accept, and a sender's text is no formula in it", async () => {
  await sendRuns(daemon, { at: '2022-01-01T00:00:00Z', agent: '=SUM(1,2)' });
  const url = `${daemon.url}/v1/usage/breakdown?from=2022-01-01&to=2022-01-02&group_by=agent`;
  for (const response of [await fetch(`${url}&format=csv`), await fetch(url, { headers: { accept: 'text/csv' } })]) {
    expect(response.headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(await response.text()).toMatch(/^key,total_cost,request_count,.*\r\n"'=SUM\(1,2\)",0\.003,1,.*\r\n$/);
  }
});

test.each([
  ['timeseries', (body) => body.points[0]],
  ['breakdown', ({ rows: [{ keys: _keys, ...row }] }) => row],
  ['snapshots', (body) => body.rows[0]],
  ['unpriced', (body) => body.models[0]],
  ['summary', (body) => ({ period: 'current', ...body.current })],
])('the CSV of %s holds what its JSON holds', async (route, first) => {
  const response = await fetch(`${daemon.url}/v1/usage/${route}?${new URLSearchParams(MONDAY)}&format=csv`);
  const [header, line] = (await response.text()).split('\r\n').map((each) => each.split(','));
  const expected = Object.entries(first(await usage(daemon, route, MONDAY))).map(([key, cell]) => [
    key,
    `${cell ?? ''}`,
  ]);
  expect(Object.fromEntries(header.map((key, index) => [key, line[index]]))).toEqual(Object.fromEntries(expected));
});

test.each([
  ['timeseries', 18],
  ['snapshots', 22],
])('the CSV of %s keeps its released columns in their places', async (route, place) => {
  const response = await fetch(`${daemon.url}/v1/usage/${route}?${new URLSearchParams(MONDAY)}&format=csv`);
  const [header] = (await response.text()).split('\r\n');
  expect(
    header
      .split(',')
      .slice(place, place + 5)
      .join(),
  ).toBe('unique_users,memory_docs,memory_chunks,kg_entities,kg_relations');
});

test('a call that reported no usage is marked in every sum, until another record of it has the counts', async () => {
  const range = day('2025-04-07');
  const traceId = newTraceId();
  const at = '2025-04-07T10:00:00Z';
  const silent = { 'gen_ai.operation.name': 'chat', 'gen_ai.provider.name': 'openai', 'gen_ai.request.model': 'small' };
  const marks = async () => {
    const { current } = await usage(daemon, 'summary', range);
    const { rows } = await usage(daemon, 'breakdown', { ...range, group_by: 'model' });
    return [current.llm_calls, current.unmetered_call_count, pairs(rows, 'key', 'unmetered_call_count')];
  };

  await daemon.export(request([span(traceId, { at, attributes: silent })]));
  expect(await marks()).toEqual([1, 1, [['small', 1]]]);
  await rolledUp(daemon);
  expect(await marks()).toEqual([1, 1, [['small', 1]]]);

  await daemon.export(request([span(traceId, { id: 'inner', parent: 'root', at, attributes: call() })]));
  await expect.poll(marks).toEqual([1, 0, [['small', 0]]]);
});
