import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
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
import { times } from '../support/observe.js';
import { chat, newTraceId, request, span, spanId } from '../support/otlp.js';

const open = useBrowser();
const daemon = useDaemon();

const row = (page, name) => page.getByRole('treeitem').filter({ has: page.getByText(name, { exact: true }) });
const chosen = (page) => textOf(region(page, 'Span').getByRole('heading'));

/** root › wrapper › call, root › local (unpriced), root › lookup (failed). */
async function sendTrace(name, attributes = {}) {
  const id = newTraceId();
  const at = Date.now();
  const cached = chat({ 'gen_ai.usage.cache_read.input_tokens': 400 });
  const local = chat({ 'gen_ai.provider.name': 'ollama', 'gen_ai.request.model': 'home-made' });
  const failure = { code: 2, message: 'no such order' };
  await daemon.export(
    request([
      span(id, { name, at, ms: 1000, attributes }),
      span(id, { id: 'wrapper', parent: 'root', at: at + 1, attributes: cached }),
      span(id, { id: 'call', parent: 'wrapper', at: at + 2, attributes: cached }),
      span(id, { id: 'local', parent: 'root', at: at + 3, attributes: local }),
      span(id, { id: 'lookup', parent: 'root', at: at + 500, status: failure, attributes: { password: 'hunter2' } }),
    ]),
  );
  return id;
}

test('from the list to the arithmetic of a span’s cost', async () => {
  await sendTrace('checkout');
  const page = await open(daemon.url);
  await textOf(page.getByRole('row', { name: /checkout/ })).toContain('≥ $0.0030');
  await link(page, 'checkout').click();
  await row(page, 'call').click();
  const arithmetic = [
    ['Uncached input', '600', '× $2.50', '$0.0015'],
    ['Output', '100', '× $10.00', '$0.0010'],
    ['Cache read', '400', '× $1.25', '$0.0005'],
    ['Total', '$0.0030'],
  ];
  await cellsOf(table(page, 'The arithmetic of its cost')).toEqual(arithmetic);
  await textOf(region(page, 'Span')).toContain('Verbose mode records it');
  await expectUsable(page);

  await expect.poll(() => page.url()).toContain(`?span=${spanId('call')}`);
  await page.reload();
  await cellsOf(table(page, 'The arithmetic of its cost')).toEqual(arithmetic);
});

test('a wrapper, an unpriced call and a failed span each explain themselves', async () => {
  const page = await open(`${daemon.url}/#/traces/${await sendTrace('explained')}`);
  await row(page, 'wrapper').click();
  await textOf(region(page, 'Span')).toContain('Not counted. It is a wrapper');
  await row(page, 'local').click();
  await textOf(region(page, 'Span')).toContain('pricing: models: "ollama/home-made": input_per_million: RATE');
  await expectUsable(page);
  await textOf(row(page, 'lookup')).toContain('no such order');
  await row(page, 'lookup').click();
  await textOf(region(page, 'Span')).toMatch(/Redacted 1 .*password.* \[REDACTED\]/);
  await expectUsable(page);
});

test('the keyboard walks, folds and zooms the waterfall', async () => {
  const page = await open(`${daemon.url}/#/traces/${await sendTrace('keys')}`);
  const tree = page.getByRole('tree');
  for (const [key, name] of [
    ['ArrowDown', 'keys'],
    ['ArrowRight', 'wrapper'],
    ['ArrowLeft', 'wrapper'],
    ['j', 'local'],
    ['End', 'lookup'],
  ]) {
    await tree.press(key);
    await chosen(page).toBe(name);
  }
  expect(await row(page, 'call').count()).toBe(0);
  const share = async () => {
    const [bar, track] = await Promise.all(
      ['.bar', '.track'].map((part) => row(page, 'lookup').locator(part).boundingBox()),
    );
    return [(bar.x - track.x) / track.width, bar.width / track.width].map((each) => Math.round(each * 10) / 10);
  };
  expect(await share()).toEqual([0.5, 0.1]);
  await tree.press('z');
  await expect.poll(share).toEqual([0, 1]);
  await tree.press('Escape');
  await region(page, 'Trace').waitFor();
});

test('a trace leads to its session, exports itself, and shows spans that come late', async () => {
  await sendTrace('earlier', { 'session.id': 'chat-1' });
  const id = await sendTrace('later', { 'session.id': 'chat-1' });
  const page = await open(`${daemon.url}/#/traces/${id}`);
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Export').click()]);
  expect(JSON.parse(await readFile(await download.path(), 'utf8'))).toEqual(
    (await daemon.get(`/v1/traces/${id}/export`)).body,
  );
  await daemon.export(request([span(id, { id: 'late', parent: 'root' })]));
  await row(page, 'late').waitFor();
  await link(page, 'Session of 2 turns').click();
  await traceNames(page).toEqual(['earlier', 'later']);
});

test('a trace and its child lead to each other', async () => {
  const id = await sendTrace('asks');
  const client = createClient({ endpoint: daemon.grpcAddress });
  await (await client.createTrace({ name: 'answers', parentTraceId: id })).finish();
  await client.close();
  const page = await open(`${daemon.url}/#/traces/${id}`);
  await link(page, '1 child trace').click();
  await link(page, 'answers').click();
  await link(page, 'Parent trace').click();
  await textOf(page.getByRole('heading', { level: 1 })).toBe('asks');
});

test('in verbose mode, a call’s messages are a conversation', async () => {
  const verbose = await daemonForTest({ capture: { verbose: true } });
  const id = newTraceId();
  const said = (role, content) => ({ role, parts: [{ type: 'text', content }] });
  const calling = { role: 'assistant', parts: [{ type: 'tool_call', name: 'weather', arguments: { city: 'Oslo' } }] };
  const attributes = chat({
    'gen_ai.input.messages': JSON.stringify([said('system', 'Be brief.'), said('user', 'Rain?')]),
    'gen_ai.output.messages': JSON.stringify([calling]),
  });
  await verbose.export(request([span(id, { attributes })]));
  const page = await open(`${verbose.url}/#/traces/${id}?span=${spanId('root')}`);
  await textOf(region(page, 'Span')).toContain('SYSTEM Be brief. USER Rain? ASSISTANT Calls weather {"city":"Oslo"}');
});

test('a trace of 10,000 spans is paged in, and only the rows in view are drawn', async () => {
  const paged = await daemonForTest({ limits: { spans_per_answer: 4000 } });
  const id = newTraceId();
  const at = Date.now() - 20_000;
  const steps = times(9999, (n) => span(id, { id: `s${n}`, parent: 'root', at: at + n + 1 }));
  await paged.export(request([span(id, { at, ms: 11_000 }), ...steps]));
  const page = await open(`${paged.url}/#/traces/${id}`);
  await textOf(page.locator('.time-axis')).toContain('10,000 spans');
  await page.getByRole('tree').press('End');
  await row(page, 's9998').waitFor();
  await page.getByLabel('Find a span').fill('s5000');
  await row(page, 's5000').waitFor();
  await page.keyboard.press('Enter');
  await chosen(page).toBe('s5000');
  await row(page, 's5000').waitFor();
  expect(await page.getByRole('treeitem').count()).toBeLessThan(60);
});

test('a search unfolds its match, and “and N more” shows the rest', async () => {
  const id = await sendTrace('folded');
  await daemon.export(request(times(7, (n) => span(id, { id: `bad${n}`, parent: 'call', status: { code: 2 } }))));
  const page = await open(`${daemon.url}/#/traces/${id}`);
  await button(page, 'and 3 more').click();
  await expect.poll(() => region(page, 'Trace').getByRole('button', { name: /^bad/ }).count()).toBe(7);
  await button(page, 'Collapse all').click();
  await row(page, 'bad6').waitFor({ state: 'detached' });
  await page.getByLabel('Find a span').fill('bad6');
  await row(page, 'bad6').waitFor();
});

test('a link finds its span in capitals and past the first 30,000, or says that there is none', async () => {
  const id = await sendTrace('linked');
  const page = await open(`${daemon.url}/#/traces/${id}?span=${spanId('lookup').toUpperCase()}`);
  await chosen(page).toBe('lookup');
  await page.goto(`${daemon.url}/#/traces/${id}?span=0123456789abcdef`);
  await textOf(page.getByRole('alert')).toContain('This trace has no span 0123456789abcdef');

  // Storing so many would take this test a minute, so the first page is padded on its way.
  const { trace, spans } = await daemon.read(id);
  const filler = times(30_000, (n) => ({ ...spans[0], id: `filler${n}` }));
  await page.route(`**/v1/traces/${id}*`, (route) => {
    const isLast = route.request().url().includes('cursor');
    return route.fulfill({ json: { trace, spans: isLast ? spans : filler, next_cursor: isLast ? null : 'next' } });
  });
  await page.goto(`${daemon.url}/#/traces/${id}?span=${spanId('lookup')}`);
  await page.reload();
  await chosen(page).toBe('lookup');
});

test('a reply that reads like a conversation is still one reply', async () => {
  const id = newTraceId();
  const content = 'user: hi\n\nassistant: put it in <think> tags';
  const messages = JSON.stringify([{ role: 'assistant', parts: [{ type: 'text', content }] }]);
  await daemon.export(request([span(id, { attributes: chat({ 'gen_ai.output.messages': messages }) })]));
  const page = await open(`${daemon.url}/#/traces/${id}?span=${spanId('root')}`);
  await expect.poll(() => page.locator('.conversation li').allTextContents()).toEqual([`assistant${content}`]);
});
