import { expect, test } from 'vitest';
import { runCli, temporaryFile } from '../support/cli.js';
import { daemonForTest, databaseForTest, startTestDaemon } from '../support/daemon.js';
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

test.each([
  [['--from', 'last tuesday'], /Write a time such as 24h/],
  [['--from', '1d', '--to', '2d'], /--from must not be later than --to/],
])('%j is wrong usage', async (args, message) => {
  expect(await runCli(['reprice', ...args])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
