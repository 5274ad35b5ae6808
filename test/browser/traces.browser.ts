import { expect, test } from 'vitest';
import { button, expectUsable, link, textOf, traceNames, useBrowser } from '../support/browser.js';
import { daemonForTest } from '../support/daemon.js';
import { finishTrace, times } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const open = useBrowser();

test('an empty daemon says how to send to it, and its first trace appears by itself', async () => {
  const daemon = await daemonForTest();
  const page = await open(daemon.url);
  await textOf(page.getByRole('main')).toContain(`OTEL_EXPORTER_OTLP_ENDPOINT=${daemon.url}`);
  await textOf(page.getByRole('main')).toContain(`npx spanledger demo --url ${daemon.url}`);
  await expectUsable(page);
  await button(page, 'Live').waitFor();
  await finishTrace(daemon, 'first');
  await traceNames(page).toEqual(['first']);
  await finishTrace(daemon, 'second');
  await traceNames(page).toEqual(['second', 'first']);
});

test('a trace leaves the running ones when it ends', async () => {
  const daemon = await daemonForTest();
  const id = newTraceId();
  await daemon.export(request([span(id, { id: 'step', parent: 'root' })]));
  const page = await open(`${daemon.url}/#/traces?status=running`);
  await traceNames(page).toEqual(['step']);
  await daemon.export(request([span(id)]));
  await textOf(page.getByRole('main')).toContain('No trace matches');
});

test('filters are held in the address, through a reload and the Back button', async () => {
  const daemon = await daemonForTest();
  const by = (user, more) => span(newTraceId(), { attributes: chat({ 'user.id': user }), ...more });
  await daemon.export(
    request([
      by('a&b', { name: 'refund', status: { code: 2 } }),
      by('a&b', { name: 'order', at: Date.now() - 2 * 3_600_000 }),
      by('other', { name: 'refund elsewhere', at: Date.now() - 1000 }),
    ]),
  );
  const page = await open(daemon.url);
  await button(page, 'Filters').click();
  await page.getByLabel('User', { exact: true }).fill('a&b');
  await traceNames(page).toEqual(['refund', 'order']);
  await page.getByLabel('Period').selectOption('1h');
  await traceNames(page).toEqual(['refund']);
  expect(new URL(page.url()).hash).toBe('#/traces?user_id=a%26b&period=1h');
  await page.reload();
  await traceNames(page).toEqual(['refund']);
  await page.goBack();
  await traceNames(page).toEqual(['refund', 'order']);
  await link(page, 'Reset').click();
  await page.getByLabel('Search traces').fill('ELSEWHERE');
  await traceNames(page).toEqual(['refund elsewhere']);
});

test('a suggested value is taken as it is, and a choice shows what the address names', async () => {
  const daemon = await daemonForTest({ labels: { customer: ['customer.id'] } });
  const of = (name) => span(newTraceId(), { name: `[${name}]`, attributes: chat({ 'customer.id': name }) });
  await daemon.export(request([of(' acme '), of('acme')]));
  await daemon.settled();
  const page = await open(`${daemon.url}/#/traces?period=fortnight`);
  expect(await page.getByLabel('Period').inputValue()).toBe('fortnight');
  await link(page, 'Reset').click();
  await textOf(page.getByLabel('Period').locator(':checked')).toBe('Any time');
  await button(page, 'Filters').click();
  await page.getByLabel('customer', { exact: true }).focus();
  await page.locator('option[value=" acme "]').waitFor({ state: 'attached' });
  await page.keyboard.insertText(' acme ');
  await traceNames(page).toEqual(['[ acme ]']);
});

test('the pager goes both ways, and the keyboard comes back to the row that it opened', async () => {
  const daemon = await daemonForTest();
  await daemon.export(request(times(103, (n) => span(newTraceId(), { name: `t${n}`, at: 1e12 - n }))));
  const page = await open(daemon.url);
  await link(page, 'Older').press('Enter');
  await traceNames(page).toContain('t50');
  await page.keyboard.press('Tab');
  await textOf(page.locator(':focus')).toBe('Started');
  await link(page, 'Older').click();
  await traceNames(page).toEqual(['t100', 't101', 't102']);
  await page.reload();
  await link(page, 'Newer').click();
  await traceNames(page).toEqual(times(50, (n) => `t${50 + n}`));
  await textOf(page.getByRole('navigation', { name: 'Pages' })).toContain('51–100 of 103');
  for (const key of ['j', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  await textOf(page.getByRole('heading', { level: 1 })).toBe('t51');
  await page.goBack();
  await textOf(page.locator(':focus')).toBe('t51');
});

test('a bad filter, an unknown trace and a daemon that has gone are each explained', async () => {
  const daemon = await daemonForTest();
  await finishTrace(daemon, 'kept');
  const page = await open(`${daemon.url}/#/traces?min_cost=much`, { expectedErrors: /Failed to load resource/ });
  await textOf(page.getByRole('alert')).toContain('min_cost');
  await expectUsable(page);
  await page.goto(`${daemon.url}/#/traces/%`);
  await textOf(page.getByRole('alert')).toContain('There is no trace with that id.');
  await link(page, 'Traces').click();
  await button(page, 'Live').waitFor();
  await daemon.stop();
  await button(page, 'Reconnecting').waitFor();
  await traceNames(page).toEqual(['kept']);
  await link(page, 'Usage').click();
  await textOf(page.getByRole('alert')).toContain('The daemon does not answer');
});

test('“Between” takes whole days of the reader’s zone, the last one included', async () => {
  const daemon = await daemonForTest();
  const starts = ['01T22:59:59', '01T23:00:00', '02T22:59:59', '02T23:00:00'];
  await daemon.export(request(starts.map((name) => span(newTraceId(), { name, at: `2026-03-${name}Z` }))));
  const page = await open(daemon.url, { timezoneId: 'Europe/Oslo' });
  await page.getByLabel('Period').selectOption('custom');
  for (const label of ['From', 'To']) {
    const input = page.getByLabel(label, { exact: true });
    await input.fill((await input.inputValue()).replace(/.*T/, '2026-03-02T'));
  }
  await traceNames(page).toEqual(['02T22:59:59', '01T23:00:00']);
});

test('traces that are removed leave a live list, and a daemon that hangs is told of', async () => {
  const daemon = await daemonForTest();
  await finishTrace(daemon, 'doomed');
  const page = await open(daemon.url);
  await page.clock.install();
  await page.reload();
  await button(page, 'Live').waitFor();
  await traceNames(page).toEqual(['doomed']);
  await daemon.database.query('DELETE FROM traces');
  await traceNames(page).toEqual([]);

  const textLater = () => expect.poll(() => page.clock.runFor(5000).then(() => page.locator('body').innerText()));
  await page.route('**/v1/**', () => {});
  await textLater().toContain('The daemon has not answered for 8 seconds. What is shown may be out of date.');
  await link(page, 'Runs').click();
  await textLater().toContain('The daemon has not answered for 35 seconds.');
  await page.unrouteAll();
  await textLater().not.toContain('has not answered');
});
