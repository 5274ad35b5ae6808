import { expect, test } from 'vitest';
import { expectUsable, link, region, textOf, useBrowser } from '../support/browser.js';
import { daemonForTest } from '../support/daemon.js';
import { chat, keyValues, newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { at, derived, postEvents } from '../support/runs.js';

const open = useBrowser();
const MARKUP = '<img src=x class=planted><b class=planted>';
const HOSTILE = `${MARKUP}"'&#?/%\u202e${'W'.repeat(150)}`;

/** A daemon with hostile text in every field that the page shows, and a destination that is down. */
async function hostileDaemon() {
  const exporters = [{ name: 'tempo', endpoint: `127.0.0.1:${await closedPort()}`, protocol: 'grpc', insecure: true }];
  const daemon = await daemonForTest({ capture: { verbose: true }, exporters });
  const id = newTraceId();
  const labels = { 'user.id': HOSTILE, 'session.id': HOSTILE, channel: HOSTILE, [HOSTILE]: HOSTILE, constructor: 'x' };
  const agent = (name) => ({ ...labels, 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.name': name });
  const said = JSON.stringify([{ role: 'assistant', parts: [{ type: 'text', content: HOSTILE }] }]);
  const unpriced = chat({ ...labels, 'gen_ai.request.model': HOSTILE, 'gen_ai.output.messages': said });
  const startMs = Date.now() - 1000;
  const hostile = {
    name: HOSTILE,
    status: { code: 2, message: HOSTILE },
    events: [{ name: HOSTILE, attributes: keyValues(labels) }],
  };
  const spans = [
    span(id, { ...hostile, at: startMs, attributes: agent(HOSTILE) }),
    span(id, { ...hostile, at: startMs + 1, id: 'helper', parent: 'root', attributes: agent(`2${HOSTILE}`) }),
    span(id, { at: startMs + 2, id: 'priced', parent: 'helper', attributes: chat() }),
    span(id, { ...hostile, at: startMs + 3, id: 'call', parent: 'helper', attributes: unpriced }),
  ];
  await daemon.export(request(spans, { resource: { 'service.name': HOSTILE } }));
  await postEvents(daemon, [{ ts: at(0), event: 'note:made', session_id: HOSTILE, data: { [HOSTILE]: HOSTILE } }]);
  await derived(daemon);
  await expect.poll(async () => (await daemon.get('/v1/delegations')).body.total).toBe(1);
  await expect.poll(async () => (await daemon.get('/v1/usage/summary')).body.current.requests).toBe(1);
  return daemon;
}

test.each([
  ['light', 1280],
  ['dark', 360],
  ['dark', 940],
  ['light', 740],
])('every view shows senders’ text as text, and is usable in %s at %i pixels', async (colorScheme, width) => {
  const page = await open((await hostileDaemon()).url, { colorScheme, viewport: { width, height: 800 } });
  async function expectPlain(place) {
    await expect.poll(() => place.textContent()).toContain(MARKUP);
    await expectUsable(page);
    expect(await page.locator('.planted').count()).toBe(0);
  }
  const firstRow = page.locator('.row-link').first();
  async function expectNameAndTime() {
    expect((await firstRow.boundingBox()).width).toBeGreaterThan(100);
    expect(await page.locator('tbody time:visible').count()).toBe(1);
  }

  await expectPlain(firstRow);
  await expectNameAndTime();
  await firstRow.click();
  await expectPlain(region(page, 'Trace'));
  await page.getByRole('treeitem').last().click();
  await expectPlain(region(page, 'Span'));
  await link(page, '1 delegation').click();
  await region(page, 'Span').waitFor({ state: 'detached' });
  await expectNameAndTime();
  await firstRow.click();
  await expectPlain(region(page, 'Delegation'));
  await link(page, 'Usage').click();
  await expectPlain(region(page, 'By user'));
  await link(page, 'Runs').click();
  await expectPlain(page.getByRole('table', { name: 'Runs' }));
  await expectNameAndTime();
  await firstRow.click();
  await expectPlain(region(page, 'Event'));
  await page.getByRole('link', { name: /^Status/ }).click();
  await textOf(region(page, 'Destinations')).toContain('tempo');
  await page.getByRole('img', { name: /1 destination failing/ }).waitFor();
  await textOf(region(page, 'Destinations')).toMatch(/since this daemon started, \w+ \d+, \d\d:\d\d/);
  await expectUsable(page);
});
