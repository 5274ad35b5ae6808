import { expect, test } from 'vitest';
import { daemonForTest, databaseForTest, useDaemon } from '../support/daemon.js';
import { format1Database } from '../support/format-1.js';
import { maintain } from '../support/maintenance.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agent, FAILED, tool } from '../support/search.js';
import { call, day, embedding, PRICES, usage } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, labels: { customer: ['customer.id'] } });
const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
const iso = (ms) => new Date(ms).toISOString();

const within5 = (exact) => expect.toSatisfy((ms) => Math.abs(ms - exact) <= 0.05 * exact, `within 5% of ${exact}`);
const nearestRank = (values, percent) =>
  values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];
const latency = async (from, parameters) => (await usage(from, 'latency', parameters)).rows;
const counts = async (from, parameters) =>
  Object.fromEntries((await latency(from, parameters)).map(({ key, count }) => [key, count]));

async function folded({ database, settled }) {
  await settled();
  await expect.poll(() => database.query('SELECT FROM latency_journal'), { timeout: 20_000 }).toEqual([]);
}

test('percentiles of any period are within 5% of exact, before and after they are summed', async () => {
  let seed = 7;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const start = Date.parse('2026-03-01');
  const calls = Array.from({ length: 1500 }, () => {
    const ms = Math.ceil(Math.exp(random() * 11));
    return { at: start + Math.floor(random() * 4 * DAY_MS), ms, first: ms * random(), fails: random() < 0.1 };
  });
  const spans = calls.map(({ at, ms, first, fails }) =>
    span(newTraceId(), { at, ms, attributes: call('small', { ttft_ms: first }), ...(fails && FAILED()) }),
  );
  await daemon.export(request(spans));

  async function check() {
    for (const quarters of [
      [0, 384],
      [5, 7],
      [3, 30],
      [90, 301],
      [96, 192],
    ]) {
      const [from, to] = quarters.map((quarter) => start + quarter * 15 * MINUTE_MS);
      const inside = calls.filter(({ at }) => at >= from && at < to);
      const exact = (key, percent) =>
        within5(
          nearestRank(
            inside.map((each) => each[key]),
            percent,
          ),
        );
      const row = {
        key: 'small',
        count: inside.length,
        error_count: inside.filter(({ fails }) => fails).length,
        p50_ms: exact('ms', 50),
        p95_ms: exact('ms', 95),
        p99_ms: exact('ms', 99),
        ttft_count: inside.length,
        ttft_p50_ms: exact('first', 50),
        ttft_p95_ms: exact('first', 95),
      };
      for (const filter of [{}, { provider: 'openai' }]) {
        expect(await latency(daemon, { from: iso(from), to: iso(to), ...filter })).toEqual([row]);
      }
    }
  }
  await check();
  await folded(daemon);
  await check();
});

/** Triage hands over to billing, whose one call is recorded twice, as is its run. */
function handover(id, at) {
  const under = (parent, name, ms, attributes, more) => span(id, { id: name, parent, at, ms, attributes, ...more });
  return [
    under('wrap', 'call', 300, call('large')),
    under('inner', 'wrap', 400, call('large')),
    under('inner', 'pay', 50, tool('pay'), FAILED()),
    under('billing', 'inner', 800, agent('billing')),
    under('root', 'billing', 900, agent('billing', { 'customer.id': 'globex' })),
    under('root', 'think', 100, call('small')),
    under('root', 'embed', 20, embedding()),
    span(id, {
      at,
      ms: 2000,
      attributes: agent('triage', { 'user.id': 'ada', 'customer.id': 'acme', channel: 'web' }),
    }),
  ];
}

test('each call and run counts once, under its own agent and labels, though its spans come one by one', async () => {
  for (const each of handover(newTraceId(), Date.parse('2026-04-01T10:00:00Z'))) {
    await daemon.export(request([each]));
    await daemon.settled();
  }
  const period = day('2026-04-01');
  async function check() {
    expect(await latency(daemon, period)).toMatchObject([
      { key: 'large', count: 1, p99_ms: within5(300), ttft_p50_ms: null },
      { key: 'small', count: 1, p50_ms: within5(100) },
    ]);
    expect(await latency(daemon, { ...period, group_by: 'agent' })).toMatchObject([
      { key: 'billing', count: 1, error_count: 0, p50_ms: within5(900) },
      { key: 'triage', count: 1, error_count: 0, p50_ms: within5(2000) },
    ]);
    expect(await latency(daemon, { ...period, group_by: 'tool' })).toMatchObject([{ key: 'pay', error_count: 1 }]);
    for (const [filter, expected] of [
      [{ group_by: 'embedding_model' }, { vectors: 1 }],
      [{ agent_id: 'billing' }, { large: 1 }],
      [{ agent_id: 'triage', group_by: 'tool' }, {}],
      [
        { entry_agent_id: 'triage', channel: 'web', service_name: 'tests' },
        { large: 1, small: 1 },
      ],
      [{ 'label.customer': 'acme' }, { small: 1 }],
      [{ model: 'large' }, { large: 1 }],
      [{ user_id: 'ada', 'label.customer': 'globex' }, { large: 1 }],
      [{ user_id: 'bob' }, {}],
    ]) {
      expect(await counts(daemon, { ...period, ...filter }), JSON.stringify(filter)).toEqual(expected);
    }
  }
  await check();
  await folded(daemon);
  await check();
  const csv = await fetch(`${daemon.url}/v1/usage/latency?group_by=tool&format=csv&${new URLSearchParams(period)}`);
  expect(await csv.text()).toMatch(/^key,count,error_count,p50_ms,p95_ms,p99_ms\r\npay,1,1,[\d.,]+\r\n$/);
});

test('without a span for its run, an agent is timed by its trace', async () => {
  const attributes = call('small', { 'gen_ai.agent.id': 'bare' });
  await daemon.export(request([span(newTraceId(), { at: '2026-04-02T10:00:00Z', ms: 700, attributes })]));
  const rows = await latency(daemon, { ...day('2026-04-02'), group_by: 'agent' });
  expect(rows).toMatchObject([{ key: 'bare', count: 1, p50_ms: within5(700) }]);
});

test('a filter that only model calls have is refused for tools and agents', async () => {
  const { status, body } = await daemon.get('/v1/usage/latency?group_by=tool&provider=openai');
  expect([status, body.message]).toEqual([400, expect.stringContaining('provider')]);
});

test('latency stays through a reprice, a backfill, an erasure and retention, and goes with the usage', async () => {
  const database = await databaseForTest();
  const at = Date.now() - 5 * DAY_MS;
  const period = { from: iso(at - DAY_MS), to: iso(at + DAY_MS) };
  const ids = [newTraceId(), newTraceId(), newTraceId()];
  const unpriced = await daemonForTest({}, database);
  await unpriced.export(request(ids.flatMap((id) => handover(id, at))));
  await unpriced.stop();

  const priced = await daemonForTest(PRICES, database);
  for (const [task, parameters, count] of [
    ['reprice', {}, 3],
    ['backfill', {}, 3],
    ['erase', { trace: ids[0] }, 3],
    ['erase', { trace: ids[0], with_usage: true }, 2],
    ['erase', { trace: ids[1], with_usage: true }, 1],
  ]) {
    await maintain(priced, task, parameters);
    expect(await counts(priced, period), task).toEqual({ large: count, small: count });
  }
  await priced.stop();

  const forgetful = await daemonForTest({ ...PRICES, retention: { days: 2 } }, database);
  await expect.poll(() => database.query('SELECT FROM traces'), { timeout: 20_000 }).toEqual([]);
  await expect.poll(() => database.query('SELECT FROM spans'), { timeout: 20_000 }).toEqual([]);
  await forgetful.export(request(handover(ids[2], at)));
  await forgetful.settled();
  expect(await counts(forgetful, period)).toEqual({ large: 1, small: 1 });
});

test('scrub renames a tool in latency too', async () => {
  const database = await databaseForTest();
  const lax = await daemonForTest({}, database);
  await lax.export(request([span(newTraceId(), { attributes: tool('open_ticket_4711') })]));
  await lax.stop();
  const strict = await daemonForTest({ redaction: { patterns: ['ticket_\\d+'] } }, database);
  await maintain(strict, 'scrub');
  expect(await counts(strict, { group_by: 'tool' })).toEqual({ 'open_[REDACTED]': 1 });
});

test('a backfill times the traces that format 1 stored, once', async () => {
  const upgraded = await daemonForTest({}, (await format1Database()).database);
  const period = day('2026-07-01');
  const { llm_calls } = (await usage(upgraded, 'summary', period)).current;
  expect(llm_calls).toBeGreaterThan(0);
  for (let times = 0; times < 2; times++) await maintain(upgraded, 'backfill');
  expect((await latency(upgraded, period)).reduce((sum, { count }) => sum + count, 0)).toBe(llm_calls);
});
