import { describe, expect, test } from 'vitest';
import { identify } from '../../src/cli/reconcile/model-names.js';
import { readExports } from '../../src/cli/reconcile/read-exports.js';
import { picoToUsd } from '../../src/model/money.js';
import { anthropicBucket, anthropicCost, openAiBucket, openAiCost, openAiUsage, page, saved } from './exports.js';

async function read(content, dates?) {
  const notes = [];
  const lines = await readExports(await saved(content), { dates, note: (text) => notes.push(text) });
  const shown = lines.map(({ fromMs, model, figures: { cost, input, output } }) =>
    [
      new Date(fromMs).toISOString().slice(0, 10),
      model,
      ...(cost === undefined ? [input, output] : [picoToUsd(cost)]),
    ].join(' '),
  );
  return { lines, shown, notes };
}

describe('API pages', () => {
  const first = page(openAiBucket('2026-03-02', [openAiCost('gpt-4o, input', 1.5)]));
  const second = page(anthropicBucket('2026-03-03', [anthropicCost('claude-haiku-4-5', '123.45')]));

  test.each([
    ['an array', JSON.stringify([first, second])],
    ['lines', `${JSON.stringify(first)}\r\n\r\n${JSON.stringify(second)}\r\n`],
    ['indented, one after another', `${JSON.stringify(first, null, 2)}\n${JSON.stringify(second, null, 2)}`],
    ['joined without a break', JSON.stringify(first) + JSON.stringify(second)],
    ['UTF-16', Buffer.from(`\ufeff${JSON.stringify([first, second])}`, 'utf16le')],
  ])("are read as %s, with OpenAI's dollars and Anthropic's cents", async (_, content) => {
    expect((await read(content)).shown).toEqual(['2026-03-02 gpt-4o 1.5', '2026-03-03 claude-haiku-4-5 1.2345']);
  });

  test.each([
    ['priority | gpt-5-2025-08-07, cached input', 'gpt-5-2025-08-07'],
    ['gpt-image-1 image, output', 'gpt-image-1'],
    ['text-embedding-3-small', 'text-embedding-3-small'],
    ['web search tool calls', null],
    [null, undefined],
  ])('the line item %s is of the model %s', async (item, model) => {
    const { lines } = await read(page(openAiBucket('2026-03-02', [openAiCost(item, '0E-6176')])));
    expect(lines).toMatchObject([{ model, figures: { cost: 0n } }]);
  });

  test("give an idle day its own page's measure", async () => {
    const pageOf = (result) => page(openAiBucket('2026-03-02', [result]), openAiBucket('2026-03-03', []));
    const { lines } = await read([pageOf(openAiCost(null, 1)), pageOf(openAiUsage(null, 1, 1, 1))]);
    expect(lines.map(({ measure }) => measure)).toEqual(['cost', 'cost', 'tokens', 'tokens']);
  });

  test('say so when their last one is missing', async () => {
    const next = page(openAiBucket('2026-03-03', []));
    expect((await read({ ...first, has_more: true })).notes).toEqual([expect.stringContaining('the next is missing')]);
    expect((await read([next, { ...first, has_more: true }])).notes).toEqual([]);
  });
});

describe("a console's CSV", () => {
  const HEADER = ['usage_date_utc', 'model', 'cost_type', 'cost_usd'];
  const csv = (delimiter, ...rows) => [HEADER, ...rows].map((row) => `${row.join(delimiter)}\n`).join('');
  const costs = (delimiter, [one, two], [large, small]) =>
    csv(delimiter, [one, 'Claude Opus 4.1', 'token', large], [two, 'Claude Opus 4.1', 'token', small]);
  const [ISO, PLAIN] = [
    ['2026-03-02', '2026-03-03'],
    ['1234.50', '0.25'],
  ];
  const clean = costs(',', ISO, PLAIN);

  test.each([
    ['as it was exported', clean],
    ['with a BOM and CRLF', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
    ['as UTF-16 with tabs', Buffer.from(`\ufeff${costs('\t', ISO, PLAIN)}`, 'utf16le')],
    ['in German', costs(';', ['02.03.2026', '03.03.26'], ['1.234,50', '0,25'])],
    ['in French', costs(';', ['02/03/2026', '03/03/2026'], ['1\u202f234,50 $', '0,25 $'])],
    ['in American', costs(',', ['3/2/2026 12:00:00 AM', '3/3/26'], ['"$1,234.50"', '$0.25'])],
    ['with names of months', costs(',', ['2-Mar-26', '"March 3, 2026"'], PLAIN)],
    ['with serial dates and exponents', costs(',', ['46083', '46084'], ['1.2345E+03', '2.5E-01'])],
    ['under a title and over a total', `sep=,\nCosts of March\n\n${clean},,,\nTotal,,,1234.75\n`],
    [
      'with its columns moved and renamed',
      'Cost (USD),MODEL,Usage Date UTC\n1234.5,Claude Opus 4.1,2026/03/02\n0.25,Claude Opus 4.1,2026/03/03',
    ],
  ])('reads the same %s', async (_, content) => {
    expect((await read(content)).shown).toEqual([
      '2026-03-02 Claude Opus 4.1 1234.5',
      '2026-03-03 Claude Opus 4.1 0.25',
    ]);
  });

  test.each([
    [',', '"20,000"', '13.0'],
    [';', '20.000', '13'],
    [';', '20000,0', '13,0'],
    ['\t', '20 000', '13'],
  ])('separated by "%s" counts %s as twenty thousand', async (delimiter, input, output) => {
    const rows = [
      ['start_time', 'end_time', 'start_time_iso', 'model', 'input_tokens', 'output_tokens', 'note'],
      ['1772409600', '1772496000', '02/03/2026', 'gpt-4o', input, output],
      ['1772496000', '1772582400', '03/03/2026', '', '', '', 'a holiday'],
    ];
    const { lines, shown, notes } = await read(rows.map((row) => row.join(delimiter)).join('\n'));
    expect(shown[0]).toBe('2026-03-02 gpt-4o 20000 13');
    expect(lines[1]).toMatchObject({ measure: 'tokens', figures: {} });
    expect(notes).toEqual([]);
  });

  test("adds up Anthropic's kinds of input", async () => {
    const kinds = ['no_cache', 'cache_write_5m', 'cache_write_1h', 'cache_read'].map(
      (kind) => `usage_input_tokens_${kind}`,
    );
    const { lines } = await read(
      `usage_date_utc,model_version,${kinds},usage_output_tokens\n2026-03-02,m,1,20,300,4000,5`,
    );
    expect(lines[0].figures).toEqual({ input: 4321, cacheWrite: 320, cacheRead: 4000, output: 5 });
  });

  test('never guesses the order of day and month in silence', async () => {
    const oneDay = csv(',', ['02/03/2026', 'm', 'token', '1']);
    await expect(read(oneDay)).rejects.toThrow('"02/03/2026" can be read two ways. Add --dates');
    expect((await read(oneDay, 'month-first')).shown).toEqual(['2026-02-03 m 1']);
    expect(await read(`${oneDay}13/03/2026,m,token,1`)).toMatchObject({
      shown: ['2026-03-02 m 1', '2026-03-13 m 1'],
      notes: [],
    });
    expect((await read(`${oneDay}04/03/2026,m,token,1`)).notes).toEqual([expect.stringContaining('read day-first')]);
  });
});

test.each([
  ['', 'it is empty'],
  ['name,total\nAda,3', 'it is neither JSON nor CSV'],
  ['start_time,room\n2026-03-02,3', 'it has no column of amounts or tokens'],
  ['{"data": [', 'it is not valid JSON'],
  [{ resourceSpans: [] }, 'it is JSON, but no usage or cost page'],
  [{ error: { message: 'Invalid \x1b[31mkey' } }, 'it holds the provider\'s error "Invalid key"'],
  [page(openAiBucket('2026-03-02', [{ amount: { value: 1, currency: 'eur' } }])), 'bucket 1 is in "eur"'],
  [page(openAiBucket('2026-03-02T12:00Z', [])), 'bucket 1 does not lie within one UTC day'],
  [page(openAiBucket('2026-03-02', [{ object: 'organization.usage.images.result' }])), 'bucket 1 is usage of images'],
  ['usage_date_utc,cost_usd\n2026-03-02,#VALUE!', 'row 2 has "#VALUE!" in cost_usd'],
  ['usage_date_utc,cost_type,cost_usd\n2026-03-02,token,', 'row 2 has no cost_usd'],
  ['usage_date_utc,cost_usd\n2026-03-02,1,25', 'row 2 has more cells than the header'],
  ['usage_date_utc,cost_usd\n2026-02-30,1', 'row 2 has "2026-02-30" where its date belongs'],
  ['usage_date_utc\tcost_usd\n2026-03-02\t1,250', '"1,250" can be read two ways'],
])('what is no export is refused by name and cause: %j', async (content, cause) => {
  await expect(read(content)).rejects.toThrow(`export-0: ${cause}`);
});

test.each([
  ['gpt-4.1-2025-04-14', 'openai/GPT-4.1', true],
  ['gpt-4-0613', 'gpt-4', true],
  ['text-embedding-ada-002-v2', 'text-embedding-ada-002', true],
  ['Claude Sonnet 4.5', 'claude-sonnet-4-5-20250929', true],
  ['Claude Haiku 3.5', 'claude-3-5-haiku-latest', true],
  ['claude-opus-4-20250514', 'claude-opus-4-0', true],
  ['gpt-4o-2024-08-06', 'gpt-4o-mini', false],
  ['Claude Opus 4', 'claude-opus-4-1', false],
])('%s and %s are one model: %s', (a, b, isSame) => {
  expect(identify(a).family === identify(b).family).toBe(isSame);
});
