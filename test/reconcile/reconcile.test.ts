import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { createRead } from '../../src/cli/reading.js';
import { readExports } from '../../src/cli/reconcile/read-exports.js';
import { openLedger } from '../../src/cli/reconcile/read-ledger.js';
import { compareDays, reportOf } from '../../src/cli/reconcile/report.js';
import { runCli } from '../support/cli.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { chat, request } from '../support/otlp.js';
import { agentRun, embedding, sendRuns } from '../support/usage.js';
import {
  anthropicBucket,
  anthropicCost,
  anthropicUsage,
  openAiBucket,
  openAiCost,
  openAiUsage,
  page,
  saved,
} from './exports.js';

const HOUR_MS = 3_600_000;
const [MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY] = [2, 3, 4, 5, 6].map((day) => `2026-03-0${day}`);
const GPT = 'gpt-4o-2024-08-06';
const SONNET = 'claude-sonnet-4-5-20250929';

const daemon = useDaemon();

// A gpt-4o call is 1,000 × $2.50 + 100 × $10 a million, or $0.0035. A Claude call is 100,000 × $3 + 10,000 × $15, or $0.45.
beforeAll(async () => {
  const to = (model) => chat({ 'gen_ai.request.model': model });
  const claude = chat({
    'gen_ai.provider.name': 'anthropic',
    'gen_ai.request.model': 'claude-sonnet-4-5',
    'gen_ai.usage.input_tokens': 100_000,
    'gen_ai.usage.output_tokens': 10_000,
  });
  await sendRuns(
    daemon,
    { at: `${MONDAY}T00:00:00Z`, steps: [chat(), claude, chat({ 'gen_ai.provider.name': 'azure' })] },
    { at: `${MONDAY}T23:59:58Z`, steps: [to(GPT)] },
    { at: `${TUESDAY}T12:00:00Z`, steps: [chat(), embedding('text-embedding-3-small')] },
    { at: `${WEDNESDAY}T12:00:00Z`, steps: [to('gpt-unlisted')] },
    { at: `${THURSDAY}T12:00:00Z`, steps: [to(GPT), to('gpt-4o-2024-05-13')] },
  );
});
beforeEach(() => daemon.settled());

async function reconcile(...contents) {
  const lines = await readExports(await saved(...contents), { note() {} });
  return reportOf(await compareDays(lines, createRead({ url: daemon.url })));
}

const openAi = (day, ...results) => page(openAiBucket(day, results));
const anthropic = (day, ...results) => page(anthropicBucket(day, results));
const gptCost = (dollars, more?) => openAiCost(`${GPT}, input`, dollars, more);

test("the demo's calls hide no missing ones, while those of all real services add up", async () => {
  const at = '2026-02-02T12:00:00Z';
  for (const service of ['shop', 'desk', 'spanledger-demo']) {
    const resource = { 'service.name': service };
    await daemon.export(request(agentRun({ at, steps: [chat()] }), { resource }));
  }
  await daemon.settled();
  const { rows } = await reconcile(openAi('2026-02-02', gptCost(0.0105)));
  expect(rows).toMatchObject([{ ledger_cost: 0.007, ledger_call_count: 2, difference: 0.0035 }]);
});

test('an alias is compared as its target, on the bill of its provider', async () => {
  const aliases = { Prod: 'gpt-4o', 'openai/smart': 'anthropic/claude-sonnet-4-5', hosted: 'azure/gpt-4o' };
  const own = await daemonForTest({ pricing: { aliases } });
  const steps = ['gpt-4o', 'prod', 'smart', 'hosted'].map((model) => chat({ 'gen_ai.request.model': model }));
  await sendRuns(own, { at: `${MONDAY}T12:00:00Z`, steps });
  await own.settled();
  const files = await saved(openAi(MONDAY, gptCost(0.007)), anthropic(MONDAY, anthropicCost(SONNET, '0.45')));
  const { stdout } = await runCli(['reconcile', ...files, '--json', '--url', own.url]);
  expect(JSON.parse(stdout).rows).toMatchObject([
    { model: SONNET, ledger_cost: 0.0045, difference: 0 }, // 1,000 × $3 + 100 × $15
    { model: GPT, ledger_cost: 0.007, difference: 0 },
  ]);
});

test.each([[null], ['OpenAI'], ['openai.chat']])(
  "a call that an earlier release filed under %s is OpenAI's",
  async (provider) => {
    const rows = [{ keys: { provider, model: 'gpt-4o' }, total_cost: 1, embedding_cost: 0 }];
    const readLedger = await openLedger(async () => ({ model_aliases: {}, rows }));
    expect((await readLedger(0))[0]).toMatchObject({ provider: 'openai', model: 'gpt-4o' });
  },
);

test('only the providers and days of the files are compared, dated ids with undated ones', async () => {
  expect(await reconcile(openAi(MONDAY, gptCost(0.005), openAiCost(`${GPT}, output`, 0.002)))).toMatchObject({
    rows: [
      {
        day: MONDAY,
        provider: 'openai',
        model: GPT,
        billed_cost: 0.007,
        ledger_cost: 0.007,
        difference: 0,
        cause: null,
      },
    ],
    billed_cost: 0.007,
    ledger_cost: 0.007,
    difference: 0,
  });
  const { rows } = await reconcile(openAi(MONDAY, gptCost(1)), openAi(WEDNESDAY), anthropic(FRIDAY));
  expect(rows.map(({ day }) => day)).toEqual([MONDAY, WEDNESDAY]);
});

test('snapshots that both sides tell apart stay apart', async () => {
  const { rows } = await reconcile(openAi(THURSDAY, gptCost(0.0035), openAiCost('gpt-4o-2024-05-13, input', 0.0065)));
  expect(rows).toMatchObject([
    { model: 'gpt-4o-2024-05-13', difference: 0 },
    { model: GPT, difference: 0 },
  ]);
});

test('a usage export compares tokens, and leaves the billed cost unknown', async () => {
  const cached = { cache_read_input_tokens: 30_000, cache_creation: { ephemeral_1h_input_tokens: 5000 } };
  const hours = [9, 10].map((hour) =>
    anthropicBucket(
      `${MONDAY}T${String(hour).padStart(2, '0')}:00Z`,
      [anthropicUsage(SONNET, 15_000, 5000, cached)],
      HOUR_MS,
    ),
  );
  expect(await reconcile(page(...hours))).toMatchObject({
    rows: [
      {
        billed_input_tokens: 100_000,
        ledger_input_tokens: 100_000,
        billed_output_tokens: 10_000,
        ledger_output_tokens: 10_000,
        billed_cost: null,
        cause: 'tokens',
        explanation: expect.stringContaining('60,000 cached tokens billed, 0 in the ledger'),
      },
    ],
    billed_cost: null,
    ledger_cost: 0.45,
    difference: null,
  });
});

test('embeddings are in a cost export and in their own, but not in that of completions', async () => {
  const completions = openAi(TUESDAY, openAiUsage(GPT, 1, 1000, 100));
  const embeddings = {
    object: 'organization.usage.embeddings.result',
    model: 'text-embedding-3-small',
    input_tokens: 500,
  };
  const costs = openAi(TUESDAY, gptCost(0.0035), openAiCost('text-embedding-3-small', 0.00001));
  expect((await reconcile(completions)).rows).toMatchObject([{ model: GPT, cause: null }]);
  expect((await reconcile(openAi(TUESDAY, embeddings))).rows).toMatchObject([
    { ledger_input_tokens: 500, cause: null },
  ]);
  expect((await reconcile(completions, costs)).rows).toMatchObject([
    { cause: null },
    { ledger_cost: 0.00001, cause: null },
  ]);
});

test("an export that is not grouped by model is set beside the whole day's calls", async () => {
  expect(
    await reconcile(openAi(TUESDAY, openAiCost(null, 0.00351)), openAi(TUESDAY, openAiUsage(GPT, 1, 1000, 100))),
  ).toMatchObject({
    rows: [
      { model: GPT, billed_cost: null, cause: null },
      { model: null, covers: 'day', ledger_cost: 0.00351, cause: null },
    ],
    ledger_cost: 0.00351,
    difference: 0,
  });
});

test("a console's names find their models, and its rounding is no cause", async () => {
  const rows = ['0.30', '0.16', '0.00'].map((usd) => `${MONDAY},Claude Sonnet 4.5,${usd}`);
  expect((await reconcile(['usage_date_utc,model,cost_usd', ...rows].join('\n'))).rows).toMatchObject([
    { model: 'claude-sonnet-4-5', difference: 0.01, cause: null },
  ]);
});

describe('overlapping files count once', () => {
  const inProject = (id, dollars) => gptCost(dollars, { project_id: id });
  const whole = openAi(MONDAY, gptCost(3));
  const hourly = (...hours) =>
    page(...hours.map((hour) => openAiBucket(`${MONDAY}T${hour}:00Z`, [gptCost(1)], HOUR_MS)));
  const csv = `start_time,end_time,amount_value,line_item\n${`1772409600,1772496000,1.5,"${GPT}, input"\n`.repeat(2)}`;

  test.each([
    ['copies', [whole, whole]],
    ['copies in one file', [[whole, whole], csv + csv]],
    ['a page and a CSV', [whole, csv]],
    ['a day that was still going on', [whole, openAi(MONDAY, gptCost(2))]],
    ['hours and their day', [whole, hourly(10, 11, 12)]],
    ['hours and more hours', [hourly(10, 11), hourly(11, 12)]],
    ['other kinds of token', [openAi(MONDAY, gptCost(1)), openAi(MONDAY, openAiCost(`${GPT}, output`, 2))]],
    ['a total and its models', [whole, openAi(MONDAY, openAiCost(null, 3))]],
    ['a total and its projects', [whole, openAi(MONDAY, inProject('a', 1), inProject('b', 2))]],
    [
      'other projects',
      [openAi(MONDAY, inProject('a', 1), inProject('b', 1)), openAi(MONDAY, inProject('b', 1), inProject('c', 1))],
    ],
  ])('%s, in either order', async (_, files) => {
    for (const each of [files, files.toReversed()]) {
      expect((await reconcile(...each)).rows).toMatchObject([{ model: GPT, billed_cost: 3 }]);
    }
  });
});

test.each([
  [
    'a model that the ledger lacks',
    [openAi(FRIDAY, gptCost(1))],
    { cause: 'missing_calls', ledger_cost: 0, difference: 1 },
  ],
  [
    'more requests',
    [openAi(MONDAY, gptCost(0.0105)), openAi(MONDAY, openAiUsage(GPT, 3, 3000, 300))],
    { cause: 'missing_calls', difference: 0.0035, explanation: expect.stringContaining('1 call never reached') },
  ],
  ['more of all tokens', [anthropic(MONDAY, anthropicUsage(SONNET, 200_000, 20_000))], { cause: 'missing_calls' }],
  ['fewer requests', [openAi(MONDAY, openAiUsage(GPT, 1, 1000, 100))], { cause: 'unbilled_calls' }],
  ['an idle day', [anthropic(MONDAY)], { cause: 'unbilled_calls', billed_cost: 0, difference: -0.45 }],
  ['as many requests with other tokens', [openAi(MONDAY, openAiUsage(GPT, 2, 2500, 300))], { cause: 'tokens' }],
  [
    'the same tokens for less',
    [anthropic(MONDAY, anthropicCost(SONNET, '38.25')), anthropic(MONDAY, anthropicUsage(SONNET, 100_000, 10_000))],
    { cause: 'rate', discount_percent: 15, difference: -0.0675 },
  ],
  [
    "the same tokens for more, by a cost export's quantities",
    [
      openAi(
        MONDAY,
        gptCost(0.01, { quantity: 2000, quantity_unit: 'tokens' }),
        openAiCost(`${GPT}, output`, 0.004, { quantity: 200, quantity_unit: 'tokens' }),
      ),
    ],
    { cause: 'rate', discount_percent: null, explanation: expect.stringContaining('100% more') },
  ],
  [
    'a model without a price',
    [openAi(WEDNESDAY, openAiCost('gpt-unlisted, input', 1))],
    { cause: 'unpriced', ledger_cost: null, unpriced_call_count: 1 },
  ],
])('the likely cause is named for %s', async (_, files, row) => {
  expect((await reconcile(...files)).rows).toMatchObject([row]);
});

test('fees of no model have a row of their own, and are in the total', async () => {
  const search = anthropicCost(null, '2', { cost_type: 'web_search' });
  expect(await reconcile(anthropic(MONDAY, anthropicCost(SONNET, '43'), search))).toMatchObject({
    rows: [
      { model: SONNET, difference: -0.02, cause: 'fees' },
      { model: null, covers: 'fees', difference: 0.02, cause: 'fees' },
    ],
    difference: 0,
  });
});

describe('the command', () => {
  const run = async (files, ...args) => runCli(['reconcile', ...(await saved(...files)), '--url', daemon.url, ...args]);

  test('exits with 1 only past the tolerance, and prints the result all the same', async () => {
    const files = [anthropic(MONDAY, anthropicCost(SONNET, '50'))];
    const [within, past] = await Promise.all(
      ['10', '9.9'].map((percent) => run(files, '--json', '--tolerance', percent)),
    );
    expect([within.code, past.code]).toEqual([0, 1]);
    expect(JSON.parse(past.stdout)).toMatchObject({ billed_cost: 0.5, ledger_cost: 0.45, difference: 0.05 });
    expect(past.stderr).toContain('10% of what was billed');
  });

  test('holds tokens to the tolerance where no cost is given', async () => {
    const { code, stdout, stderr } = await run([openAi(MONDAY, openAiUsage(GPT, 2, 2000, 400))], '--tolerance', '5');
    expect(code).toBe(1);
    expect(stdout).toMatch(/2,000 +2,000 +400 +200/);
    expect(stderr).toContain('output tokens is 50%');
  });

  test("shows a file's text as text, in a table and in CSV", async () => {
    const files = [openAi(FRIDAY, openAiCost('x', 1, { model: '=SUM(1)\x1b[2J' }))];
    const [table, csv] = await Promise.all([run(files), run(files, '--csv')]);
    expect(table).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/=SUM\(1\) +\$1\.0000 +\$0\.0000 +\+\$1\.0000/),
    });
    expect(table.stdout).toContain('never reached the ledger');
    expect(csv.stdout).toContain(`${FRIDAY},openai,'=SUM(1),model,1,0,1,`);
    expect(table.stdout + csv.stdout).not.toContain('\x1b');
  });

  test('exits with 2 for a file that is no export', async () => {
    expect(await run(['hello'])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('export-0: it is neither'),
    });
  });
});
