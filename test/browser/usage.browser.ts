import { beforeAll, expect, test, vi } from 'vitest';
import { cellsOf, expectUsable, link, region, table, textOf, traceNames, useBrowser } from '../support/browser.js';
import { useDaemon } from '../support/daemon.js';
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
  await textOf(region(page, 'Cost')).toContain('$0.0100 up 186% from $0.0035'); // 2 × $0.0035 + $0.0030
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
