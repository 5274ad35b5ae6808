import { expect, test } from 'vitest';
import { runCli, temporaryFile } from '../support/cli.js';
import { daemonForTest, databaseForTest, startTestDaemon } from '../support/daemon.js';
import { format1Database } from '../support/format-1.js';
import { maintain, spendByUser } from '../support/maintenance.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

// 1000 × $1 + 100 × $5 a million is $0.0015 a call.
const pricing = { models: { 'house-1': { input_per_million: 1, output_per_million: 5 } } };
const house = chat({ 'gen_ai.request.model': 'house-1' });
const DAYS = ['2026-03-01T10:00:00Z', '2026-03-02T10:00:00Z'];

/** A wrapper, the call beneath it, and a call that the catalogue prices at $0.0035. */
const traceAt = (id, at) => [
  span(id, { id: 'root', at }),
  span(id, { id: 'wrap', parent: 'root', at, attributes: house }),
  span(id, { id: 'call', parent: 'wrap', at, attributes: house }),
  span(id, { id: 'known', parent: 'root', at, attributes: chat() }),
];

/** A database that was filled before the price was known. */
async function storedUnpriced(times = DAYS) {
  const database = await databaseForTest();
  const before = await startTestDaemon({}, database);
  const ids = times.map(newTraceId);
  await before.export(request(ids.flatMap((id, index) => traceAt(id, times[index]))));
  await before.stop();
  return { database, ids };
}

async function reprice(...args) {
  const { code, stdout, stderr } = await runCli(['reprice', '--json', ...args]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

test('a dry run shows the difference, the real run makes it, and a second run finds nothing', async () => {
  const { database, ids } = await storedUnpriced();
  const daemon = await daemonForTest({ pricing }, database);
  const dry = await runCli(['reprice', '--dry-run', '--url', daemon.url]);
  expect(dry.stdout).toMatch(
    /openai\/house-1 +4 +\$0\.00 +\$0\.003 +\+\$0\.003\n\nWould reprice 4 of 6 spans: \+\$0\.003\./,
  );
  expect(await daemon.trace(ids[0])).toMatchObject({ total_cost: 0.0035, unpriced_call_count: 1 });

  expect(await reprice('--url', daemon.url)).toMatchObject({ changed_spans: 4, difference: 0.003, dry_run: false });
  const { trace, spans } = (await daemon.get(`/v1/traces/${ids[0]}`)).body;
  expect(trace).toMatchObject({ total_cost: 0.005, unpriced_call_count: 0 });
  expect(spans.find(({ name }) => name === 'call')).toMatchObject({
    cost_source: 'config',
    cost_breakdown: { input: { rate_per_million: 1 } },
  });
  expect(await reprice('--url', daemon.url)).toMatchObject({ examined_spans: 6, changed_spans: 0 });
});

test('--from and --to choose spans by their start', async () => {
  const { database, ids } = await storedUnpriced([...DAYS, '2026-03-03T00:00:00Z']);
  const daemon = await daemonForTest({ pricing }, database);
  await reprice('--url', daemon.url, '--from', '2026-03-02', '--to', '2026-03-03');
  const costs = await Promise.all(ids.map(async (id) => (await daemon.trace(id)).total_cost));
  expect(costs).toEqual([0.0035, 0.005, 0.0035]);
});

test('given settings, it needs no daemon, and a price that was removed is unknown again', async () => {
  const { database } = await storedUnpriced();
  const run = async (settings) =>
    reprice(
      '--config',
      await temporaryFile('s.json', JSON.stringify({ database: { url: database.url }, ...settings })),
    );
  const totals = () =>
    database.query('SELECT sum(total_cost)::float8 AS cost, sum(unpriced_call_count)::int AS unpriced FROM traces');
  await run({ pricing });
  expect(await totals()).toEqual([{ cost: 0.01, unpriced: 0 }]);
  expect(await run({})).toMatchObject({ difference: -0.003 });
  expect(await totals()).toEqual([{ cost: 0.007, unpriced: 2 }]);
});

test('interrupted, and repeated while the same traces grow, it ends with every total right', async () => {
  const { database, ids } = await storedUnpriced(Array(1000).fill(DAYS[0]));
  const daemon = await daemonForTest({ pricing }, database);
  const answer = await fetch(`${daemon.url}/v1/maintenance/reprice`, { method: 'POST' });
  let seen = '';
  for await (const text of answer.body.pipeThrough(new TextDecoderStream())) {
    seen += text;
    if (seen.includes('"done":200')) break;
  }
  const late = ids.map((id) => span(id, { id: 'late', parent: 'root', at: DAYS[0], attributes: house }));
  const batches = [0, 250, 500, 750].map((start) => daemon.export(request(late.slice(start, start + 250))));
  await Promise.all([reprice('--url', daemon.url), ...batches]);
  await daemon.settled();
  expect(await database.query('SELECT DISTINCT total_cost::float8 FROM traces')).toEqual([{ total_cost: 0.0065 }]);
});

test('history of format 1 stays as it is until a reprice gives it tiers, providers and twins, and loses nothing', async () => {
  const { database } = await format1Database('misbilled.sql');
  const daemon = await daemonForTest({}, database);
  const costs = async () =>
    (await database.query('SELECT total_cost::float8 FROM traces ORDER BY id')).map((row) => row.total_cost);
  const before = [0.00225, 0.0035, 0.0036, 0.0075, 0.0025, 0.00275];
  const after = [
    0.001125, // On flex: 1000 × $0.625 + 100 × $5.
    0.00275, // With its twin's cache: 400 × $2.50 + 600 × $1.25 + 100 × $10.
    0.0036, // Only the reply showed that the cache is on top: 3000 × $1 + 1000 × $0.10 + 100 × $5.
    0.0075, // Only the reply had the one-hour writes: 3000 × $1 + 2000 × $2 + 100 × $5.
    0.42, // The agent's own figure, and nothing for counting tokens.
    0, // The twin.
  ];
  const dry = await maintain(daemon, 'reprice', { dry_run: true });
  expect(await costs()).toEqual(before);

  expect(await maintain(daemon, 'reprice')).toEqual({ ...dry, dry_run: false, difference: 0.412875 });
  expect(await costs()).toEqual(after);
  expect(await spendByUser(daemon)).toEqual({ nobody: 0.434975 });
  expect((await daemon.read('1'.repeat(32))).spans).toMatchObject([{ provider: 'openai', service_tier: 'flex' }]);
  expect(await maintain(daemon, 'reprice')).toMatchObject({ changed_spans: 0 });
});

test('a dry run finds the twins that lie in different batches', async () => {
  const daemon = await daemonForTest();
  const call = (id, response) => span(id, { at: DAYS[0], attributes: chat({ 'gen_ai.response.id': response }) });
  const others = Array.from({ length: 250 }, (_, index) => call(newTraceId(), `resp_${index}`));
  const twins = [`${'0'.repeat(31)}1`, 'f'.repeat(32)];
  await daemon.export(request([...others, ...twins.map((id) => call(id, id))]));
  // As if they had been stored before twins were looked for.
  await daemon.database.query(`UPDATE spans SET response_id = 'resp_both' WHERE response_id NOT LIKE 'resp%'`);
  const changes = { examined_spans: 252, changed_spans: 1, difference: -0.0035 };
  expect(await maintain(daemon, 'reprice', { dry_run: true })).toMatchObject(changes);
  expect(await maintain(daemon, 'reprice')).toMatchObject(changes);
});

test('a merged call keeps its price until a reprice, which prices it as one call', async () => {
  const database = await databaseForTest();
  const before = await startTestDaemon({}, database);
  const id = newTraceId();
  const outer = span(id, { attributes: chat({ 'gen_ai.usage.cache_read.input_tokens': 600 }) });
  await before.export(request([outer, span(id, { id: 'call', parent: 'root', attributes: chat() })]));
  await before.stop();
  const models = { 'gpt-4o': { input_per_million: 1, output_per_million: 5, cache_read_per_million: 0.1 } };
  const daemon = await daemonForTest({ pricing: { models } }, database);
  await daemon.export(request([span(id, { id: 'late', parent: 'root' })]));
  await daemon.settled();
  expect(await daemon.trace(id)).toMatchObject({ span_count: 3, total_cost: 0.00275 });
  await maintain(daemon, 'reprice');
  expect(await daemon.trace(id)).toMatchObject({ total_cost: 0.00096 }); // 400 × $1 + 600 × $0.10 + 100 × $5
});

test.each([
  [['--from', 'last tuesday'], /Write a time such as 24h/],
  [['--from', '1d', '--to', '2d'], /--from must not be later than --to/],
])('%j is wrong usage', async (args, message) => {
  expect(await runCli(['reprice', ...args])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
