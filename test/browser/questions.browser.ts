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
import { useDaemon } from '../support/daemon.js';
import { agent, LABELLED } from '../support/labelled-runs.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { call, TOOL } from '../support/usage.js';

const open = useBrowser();
const daemon = useDaemon({ ...LABELLED, alerts: { budgets: [{ name: 'Each user', by: 'user', limit_usd: 0.01 }] } });
const MARKUP = '<img src=x class=planted>';
const HOSTILE = `=${MARKUP}"'&#?/%${'W'.repeat(120)}`;
const DAY = 'from=2026-03-02T00:00:00Z&to=2026-03-03T00:00:00Z';
const NEXT_DAY = 'from=2026-03-03T00:00:00Z&to=2026-03-04T00:00:00Z';

/** A call to `small` costs $0.003 and one to `large` $0.03. */
async function send(name, at, { model = 'small', ms = 1000, user = 'ann', customer = 'acme', session, tool, score }) {
  const id = newTraceId();
  const names = {
    'user.id': user,
    'customer.id': customer,
    'order.kind': name,
    ...(session && { 'session.id': session }),
  };
  const step = { parent: 'root', at, ms };
  const failed = { status: { code: 2, message: tool }, attributes: { ...TOOL, 'gen_ai.tool.name': tool } };
  await daemon.export(
    request([
      span(id, { name, at, ms, attributes: agent('helper', names) }),
      span(id, { ...step, id: 'call', name: `call of ${name}`, attributes: call(model) }),
      ...(tool ? [span(id, { ...step, ...failed, id: 'tool', name: `tool of ${name}` })] : []),
    ]),
  );
  if (score === undefined) return;
  const body = JSON.stringify({ trace_id: id, name: user === HOSTILE ? HOSTILE : 'helpful', value: score });
  await fetch(`${daemon.url}/v1/scores`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
}

beforeAll(async () => {
  const everywhere = { user: HOSTILE, customer: HOSTILE, session: HOSTILE, tool: HOSTILE, score: 1 };
  await send('before', '2026-03-01T09:00:00Z', {});
  await send('hello', '2026-03-02T09:00:00Z', { session: 'chat/1', score: 0.2 });
  await send('refund', '2026-03-02T09:05:00Z', { session: 'chat/1', model: 'large', ms: 2000, score: 0.9 });
  await send('lookup', '2026-03-02T23:30:00Z', {
    user: 'bob',
    customer: 'globex',
    ms: 4000,
    tool: 'search',
    score: 0.4,
  });
  await send('unpriced', '2026-03-03T09:00:00Z', { session: 'chat/2', model: 'home-made' });
  await send(HOSTILE, Date.now() - 2000, everywhere);
  await send('over', Date.now() - 3000, { model: 'large' });
  await send('unknown', Date.now() - 4000, { user: HOSTILE, model: HOSTILE });
  const requests = async () => (await daemon.get('/v1/usage/summary?from=2026-03-01')).body.current.requests;
  await vi.waitUntil(async () => (await requests()) === 8, 30_000);
});

const visit = (place, options?) => open(`${daemon.url}/#/${place}`, options);

async function download(page, within = page) {
  const [file] = await Promise.all([page.waitForEvent('download'), button(within, 'CSV').first().click()]);
  return { name: file.suggestedFilename(), lines: (await readFile(await file.path(), 'utf8')).trim().split('\r\n') };
}

test('traces sort by their columns, and the cost is that of all that match', async () => {
  const page = await visit(`traces?${DAY}`);
  await textOf(page.getByRole('status').filter({ hasText: 'trace' })).toBe('3 traces · $0.0360');
  await link(page, 'Cost').press('Enter');
  await traceNames(page).toEqual(['refund', 'lookup', 'hello']);
  await link(page, 'Duration').click();
  await link(page, 'Duration').click();
  await traceNames(page).toEqual(['hello', 'refund', 'lookup']);
  await textOf(page.locator('[aria-sort=ascending]')).toBe('Duration');
  await page.goto(`${daemon.url}/#/traces?from=2026-03-02&to=2026-03-04`);
  await textOf(page.getByRole('status').filter({ hasText: 'trace' })).toBe('4 traces · ≥ $0.0360');
});

test('traces take labels, scores, tools and attributes, with values from beyond the rows shown', async () => {
  const page = await visit(`traces?${DAY}&user_id=ann`);
  await button(page, 'Filters').click();
  await page.getByLabel('customer', { exact: true }).focus();
  await expect
    .poll(() => page.$$eval('datalist option', (all) => all.map(({ value }) => value)))
    .toEqual(['acme', 'globex']);
  await page.getByLabel('helpful, at least').fill('0.5');
  await traceNames(page).toEqual(['refund']);
  await page.goto(`${daemon.url}/#/traces?${DAY}`);
  await page.getByLabel('A span failed').selectOption('true');
  await traceNames(page).toEqual(['lookup']);
  await page.getByRole('button', { name: /Remove the filter A span failed/ }).click();
  await page.getByLabel('Attribute').fill('order.kind');
  await page.getByLabel('Its value').fill('hello');
  await page.keyboard.press('Enter');
  await traceNames(page).toEqual(['hello']);
});

test('a trace leads to its session, which has each turn and the total', async () => {
  const page = await visit(`traces?${DAY}`, { timezoneId: 'Asia/Kolkata' });
  await link(page, 'refund').click();
  await textOf(page.getByRole('main')).toContain('helpful: 0.9');
  await link(page, 'Session of 2 turns').click();
  await textOf(page.getByRole('list', { name: 'Turns' })).toMatch(/^1 hello .*\$0\.0030 2 refund .*\$0\.0300$/);
  await textOf(page.getByRole('main')).toContain('Cost $0.0330 Turns 2');
  await page.goto(`${daemon.url}/#/sessions?to=2026-03-04&sort=cost`);
  await traceNames(page).toEqual(['chat/1', 'chat/2']);
  await textOf(page.locator('tbody tr').last()).toMatch(/unpriced$/);
  const { lines } = await download(page);
  expect(lines).toHaveLength(3);
  expect(lines[1]).toContain('chat/1,ann,helper,2026-03-02T14:30:00.000+05:30');
});

test('spans are searched across traces, and open in their trace', async () => {
  const page = await visit(`spans?${DAY}&sort=cost`);
  await page.getByLabel('Type').selectOption('llm_call');
  await traceNames(page).toEqual(['call of refund', 'call of lookup', 'call of hello']);
  await link(page, 'call of refund').click();
  await textOf(region(page, 'Span')).toContain('call of refund');
});

test('usage by a label and a day, on the page and as a file, in the reader’s zone', async () => {
  const page = await visit(`usage?${DAY}`, { timezoneId: 'Europe/Oslo' });
  await link(page, 'Breakdown').click();
  await page.getByLabel('By', { exact: true }).selectOption('label.customer');
  await page.getByLabel('and by').selectOption('day');
  await cellsOf(table(page, 'Cost by customer and day')).toEqual([
    ['globex', '2026-03-03', '1', '1,100', '$0.0030', ''],
    ['acme', '2026-03-02', '2', '2,200', '$0.0330', ''],
  ]);
  const { name, lines } = await download(page);
  expect(name).toBe('usage-by-label.customer-day-2026-03-02T0100-to-2026-03-03T0100.csv');
  expect(lines.map((line) => line.split(',', 3).join())).toEqual([
    'label.customer,day,total_cost',
    'acme,2026-03-02,0.033',
    'globex,2026-03-03,0.003',
  ]);
  await link(page, 'globex').click();
  await traceNames(page).toEqual(['lookup']);
});

test('calendar periods begin at the reader’s midnight', async () => {
  const page = await visit('usage/breakdown', { timezoneId: 'Pacific/Honolulu' });
  const periods = {
    Today: /00:00 to /,
    Yesterday: /00:00 to .*00:00 \(/,
    'This month': / 1, 00:00 to /,
    'Last month': / 1,( \d+,)? 00:00 to \w+ 1, 00:00 \(Pacific\/Honolulu\)/,
  };
  for (const [label, shown] of Object.entries(periods)) {
    await page.getByLabel('Period').selectOption({ label });
    await textOf(page.locator('.note')).toMatch(shown);
  }
});

test('a change of cost is put down to its causes, unless a cost is unknown', async () => {
  const page = await visit(`usage/change?${DAY}`);
  // Three calls for one add 2 × $0.003, and one of them went to a model that costs $0.027 more.
  await textOf(page.locator('.lead')).toBe(
    'Model calls cost $0.0330 more than in the period before, above all because of a dearer mix of models (+$0.0270).',
  );
  await textOf(table(page, 'Causes')).toMatch(/\$0\.0030 More calls \+\$0\.0060 .* This period .* \$0\.0360$/);
  await cellsOf(table(page, 'What moved most')).toContainEqual(['customer', 'acme', '+$0.0300', '']);
  await page.goto(`${daemon.url}/#/usage/change?${NEXT_DAY}`);
  await textOf(page.getByRole('main')).toContain('The change is unknown');
});

test('latency leads to the calls that failed, and scores stand beside costs', async () => {
  const page = await visit(`usage/scores?${DAY}`);
  await cellsOf(table(page, 'helpful by model')).toEqual([
    ['large', '1', '1', '0.9', '$0.0300', '$0.0300'],
    ['small', '2', '2', '0.3', '$0.0030', '$0.0060'],
  ]);
  expect((await download(page)).name).toBe('helpful-by-model-2026-03-02-to-2026-03-02.csv');
  await link(page, 'Latency').click();
  const about4s = expect.stringMatching(/^(3\.9|4)[.\d]* s$/);
  await cellsOf(table(page, 'Latency by tool')).toEqual([['search', '1', '1 (100%)', about4s, about4s, about4s]]);
  await link(page, '1 (100%)').click();
  await traceNames(page).toEqual(['tool of lookup']);
});

test('a budget shows what is left, and at most that where a call has no price', async () => {
  const page = await visit('usage/budgets');
  await cellsOf(table(page, 'Each user')).toEqual([
    ['ann', '$0.0300', 'used up', ''],
    [HOSTILE, '≥ $0.0030', '≤ $0.0070', ''],
  ]);
  expect((await download(page)).lines[2]).toContain(`,"'=${MARKUP}`);
});

test.each([
  ['light', 360],
  ['dark', 800],
  ['light', 1280],
])('these views show senders’ text as text, and are usable in %s at %i pixels', async (colorScheme, width) => {
  const page = await visit('status', { colorScheme, viewport: { width, height: 800 } });
  const reports = ['breakdown?by=label.customer&then_by=model', 'change', 'latency', 'scores?by=user', 'budgets'];
  const session = `sessions/${encodeURIComponent(HOSTILE)}`;
  for (const place of ['sessions', session, 'spans', ...reports.map((each) => `usage/${each}`)]) {
    const left = await page.getByRole('main').elementHandle();
    await page.goto(`${daemon.url}/#/${place}`);
    await left.waitForElementState('hidden');
    await expect.poll(() => page.locator('main .card').allTextContents().then(String)).toContain(MARKUP);
    if (place === 'spans') await button(page, 'Filters').click();
    await expectUsable(page);
    expect(await page.locator('.planted').count()).toBe(0);
  }
});
