import { readFile } from 'node:fs/promises';
import { beforeAll, expect, test, vi } from 'vitest';
import {
  button,
  cellsOf,
  expectUsable,
  link,
  region,
  table,
  textOf,
  traceNames,
  useBrowser,
} from '../support/browser.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const open = useBrowser();
const daemon = useDaemon();
const THREE_HOURS = '#/usage?from=2026-03-02T09:00:00Z&to=2026-03-02T12:00:00Z';

beforeAll(async () => {
  const call = (name, time, attributes, more) =>
    span(newTraceId(), { name, at: `2026-03-02T${time}:00Z`, attributes: chat(attributes), ...more });
  await daemon.export(
    request([
      call('before', '07:10'),
      call('nine', '09:10', { 'user.id': 'u1' }),
      call('ten', '10:10', { 'user.id': 'u2', 'gen_ai.usage.cache_read.input_tokens': 400 }),
      call('ten, failed', '10:20', { 'user.id': 'u1' }, { status: { code: 2 } }),
      call('eleven', '11:10', { 'gen_ai.provider.name': 'ollama', 'gen_ai.request.model': 'home-made' }),
    ]),
  );
  const requests = async () => (await daemon.get('/v1/usage/summary?from=2026-03-02')).body.current.requests;
  await vi.waitUntil(async () => (await requests()) === 5, 30_000);
});

test('usage is set against the period before, with what caching saved and what has no price', async () => {
  const page = await open(`${daemon.url}/${THREE_HOURS}`);
  await textOf(region(page, 'Cost')).toContain('≥ $0.0100 $0.0035 in the period before'); // 2 × $0.0035 + $0.0030
  await textOf(region(page, 'Tokens')).toContain('4,400 up 300% from 1,100');
  await textOf(region(page, 'Caching')).toContain('Caching saved $0.0005'); // 400 × ($2.50 − $1.25)
  await cellsOf(table(page, 'Unpriced models')).toEqual([['home-made', 'ollama', '1', '1,100']]);
  await expectUsable(page);
});

test('from a chart to its traces', async () => {
  const page = await open(`${daemon.url}/${THREE_HOURS}`);
  await region(page, 'Cost').locator('.u-over').click();
  await traceNames(page).toEqual(['ten, failed', 'ten']);
  await page.goBack();
  const errors = region(page, 'Errors').getByRole('slider');
  await errors.locator('canvas').waitFor();
  await errors.press('End');
  await errors.press('ArrowLeft');
  await expect.poll(() => errors.getAttribute('aria-valuetext')).toMatch(/10:00–11:00: 1$/);
  await errors.press('Enter');
  await traceNames(page).toEqual(['ten, failed']);
});

test('from a breakdown to its traces', async () => {
  const page = await open(`${daemon.url}/${THREE_HOURS}`);
  await link(table(page, 'By user'), 'u1').click();
  await traceNames(page).toEqual(['ten, failed', 'nine']);
  await page.goBack();
  await link(table(page, 'By user'), 'Not named').click();
  await traceNames(page).toEqual(['eleven']);
});

test('days begin at the reader’s midnight', async () => {
  // 10:00 UTC is midnight in Honolulu.
  const page = await open(`${daemon.url}/#/usage?from=2026-02-25T10:00:00Z&to=2026-03-03T10:00:00Z`, {
    timezoneId: 'Pacific/Honolulu',
  });
  const requests = region(page, 'Requests').getByRole('slider');
  await requests.locator('canvas').waitFor();
  await requests.press('End');
  await expect.poll(() => requests.getAttribute('aria-valuetext')).toMatch(/^Mar 2\b.*: 3$/);
  await requests.press('Enter');
  await traceNames(page).toEqual(['eleven', 'ten, failed', 'ten']);
});

test('a quiet period leads to the last busy one', async () => {
  const page = await open(`${daemon.url}/#/usage?from=2020-01-01&to=2020-01-02`);
  await link(page, 'Show that week').click();
  await textOf(region(page, 'Requests')).toContain('Requests 5');
});

/** Earlier than the file's other traces, so that those stay the newest. */
async function sendOn(day, spansAt) {
  await daemon.export(request(spansAt((time) => `${day}T${time}:00Z`)));
  await daemon.settled();
  return open(`${daemon.url}/#/usage?from=${day}T09:00:00Z&to=${day}T12:00:00Z`);
}

async function expectBar(page, at, reading) {
  const chart = region(page, 'Cost').getByRole('slider');
  await chart.locator('canvas').waitFor();
  await chart.press('Home');
  for (let bar = 0; bar < at; bar++) await chart.press('ArrowRight');
  await expect.poll(async () => (await chart.getAttribute('aria-valuetext'))?.split(': ')[1]).toBe(reading);
}

test('a period of unpriced calls costs an unknown sum, and the advice prices their cached tokens too', async () => {
  const page = await open(`${daemon.url}/#/usage?from=2026-03-02T11:00:00Z&to=2026-03-02T12:00:00Z`, {
    colorScheme: 'dark',
    viewport: { width: 360, height: 740 },
  });
  await textOf(region(page, 'Cost')).toBe('Cost unpriced The cost is unknown; $0.0065 in the period before');
  await textOf(region(page, 'Model calls')).toContain('Cost per request unpriced');
  await page.getByText('How to price them').click();
  await textOf(region(page, 'Unpriced models')).toMatch(/cache_read_per_million: RATE .* --config .* kill -HUP/);
  await expectUsable(page);
});

test('a bar leads to the traces that made its calls, whenever they began, and keeps the provider', async () => {
  const id = newTraceId();
  const claude = chat({ 'gen_ai.provider.name': 'anthropic', 'gen_ai.request.model': 'claude-sonnet-4-5' });
  const page = await sendOn('2026-01-05', (at) => [
    span(id, { name: 'began earlier', at: at('09:00'), ms: 7_200_000 }),
    span(id, { id: 'call', parent: 'root', at: at('10:10'), attributes: chat() }),
    span(newTraceId(), { name: 'elsewhere', at: at('10:20'), attributes: claude }),
  ]);
  await page.goto(`${page.url()}&provider=openai`);
  await textOf(region(page, 'Cost')).toContain('Cost $0.0035');
  await region(page, 'Cost').locator('.u-over').click();
  await traceNames(page).toEqual(['began earlier']);
  await expectUsable(page);
});

test('embeddings are in the headline and the tables, which refresh as one', async () => {
  const attributes = {
    ...chat({ 'gen_ai.request.model': 'text-embedding-3-small' }),
    'gen_ai.operation.name': 'embeddings',
  };
  Object.assign(attributes, { 'gen_ai.usage.input_tokens': 1_000_000, 'gen_ai.usage.output_tokens': 0 });
  const page = await sendOn('2026-01-12', (at) => [span(newTraceId(), { at: at('10:00'), attributes })]);
  await page.clock.install();
  await page.reload();
  await textOf(region(page, 'Cost')).toContain('Cost $0.0200 embeddings');
  await textOf(table(page, 'By embedding model')).toContain('text-embedding-3-small 1 1M $0.0200');
  await expectBar(page, 1, '$0.0200');

  await daemon.export(request([span(newTraceId(), { at: '2026-01-12T10:00:00Z', attributes: chat() })]));
  await page.clock.runFor(30_000);
  await textOf(region(page, 'Cost')).toContain('Cost $0.0035 + $0.0200 embeddings');
  expect(await table(page, 'By user').textContent()).toContain('$0.0035 + $0.0200 embeddings');
  expect(await table(page, 'By model').textContent()).not.toContain('embedding');
  await expectBar(page, 1, '$0.0235');

  await daemon.export(request([span(newTraceId(), { at: '2026-01-12T07:00:00Z', attributes })]));
  await page.clock.runFor(30_000);
  await textOf(region(page, 'Cost')).toMatch(/up 1[78]% from \$0\.0200/); // $0.0035 more
});

test('calls that reported no usage cost an unknown sum, which is no saving', async () => {
  const silent = { 'gen_ai.operation.name': 'chat', 'gen_ai.request.model': 'gpt-4o-mini' };
  const page = await sendOn('2026-01-19', (at) => [
    span(newTraceId(), { at: at('07:00'), attributes: chat() }),
    span(newTraceId(), { at: at('10:00'), attributes: silent }),
  ]);
  await textOf(region(page, 'Cost')).toBe('Cost unknown The cost is unknown; $0.0035 in the period before');
  await cellsOf(table(page, 'By model')).toEqual([['gpt-4o-mini', '1', '0', 'unknown', '']]);
  await expectBar(page, 1, 'unknown');
  await link(page, 'Why it changed').click();
  await textOf(page.getByRole('main')).toContain('The change is unknown');
});

test('a period in which only some calls reported usage cost at least their sum', async () => {
  const silent = { 'gen_ai.operation.name': 'chat', 'gen_ai.request.model': 'gpt-4o' };
  const page = await sendOn('2026-02-09', (at) =>
    [silent, chat()].map((attributes) => span(newTraceId(), { at: at('10:00'), attributes })),
  );
  await textOf(region(page, 'Cost')).toContain('≥ $0.0035');
  await textOf(page.getByRole('main')).toContain('The cost leaves out 1 call that reported no usage.');
});

test('what caching saved on a call without a price is unknown, and no percentage', async () => {
  const cached = chat({ 'gen_ai.request.model': 'home-made', 'gen_ai.usage.cache_read.input_tokens': 400 });
  const page = await sendOn('2026-01-26', (at) =>
    [cached, chat()].map((attributes) => span(newTraceId(), { at: at('10:00'), attributes })),
  );
  await textOf(region(page, 'Caching')).toContain('Caching saved Unknown Input from cache 20%');
});

test('a period that is not over has not fallen from a whole one', async () => {
  const live = await daemonForTest();
  const DAY_MS = 86_400_000;
  // A zone in which it is about noon, so that the day does not end meanwhile.
  const hoursWest = new Date().getUTCHours() - 12;
  const timezoneId = `Etc/GMT${hoursWest < 0 ? '' : '+'}${hoursWest}`;
  const calls = [0, 1, 1].map((days) => span(newTraceId(), { at: Date.now() - days * DAY_MS, attributes: chat() }));
  await live.export(request(calls));
  await live.settled();
  const page = await open(`${live.url}/#/usage?period=today`, { timezoneId });
  for (const period of ['today', 'custom']) {
    await page.getByLabel('Period').selectOption(period);
    await expectUsable(page);
    await textOf(region(page, 'Cost')).toContain('Cost $0.0035 $0.0070 in all of the period before');
  }
  await link(page, 'Why it changed').click();
  await textOf(page.getByRole('main')).toContain('This period is not over yet');
});

test('the latency of an agent without a span of its own leads to its failure', async () => {
  const failed = { name: 'bare', status: { code: 2 }, attributes: chat({ 'gen_ai.agent.name': 'solo' }) };
  const page = await sendOn('2026-02-02', (at) => [span(newTraceId(), { ...failed, at: at('10:00') })]);
  await link(page, 'Latency').click();
  await link(table(page, 'Latency by agent'), '1 (100%)').click();
  await traceNames(page).toEqual(['bare']);
});

test('a download is of the period that was just chosen, and named for it', async () => {
  const page = await open(`${daemon.url}/${THREE_HOURS}`);
  await region(page, 'Cost').waitFor();
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  await page.route('**/usage/summary*', (route) => released.then(() => route.continue()));
  await page.getByLabel('To', { exact: true }).fill('2026-03-02T10:00');
  await expect.poll(() => button(page, 'CSV').first().isDisabled()).toBe(true);
  release();
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'CSV').first().click()]);
  expect(download.suggestedFilename()).toBe('usage-2026-03-02T0900-to-2026-03-02T1000.csv');
  expect((await readFile(await download.path(), 'utf8')).match(/^2026-03-02T\d\d/gm)).toEqual(['2026-03-02T09']);
});
