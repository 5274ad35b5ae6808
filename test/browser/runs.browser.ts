import { expect, test } from 'vitest';
import { button, link, region, textOf, useBrowser } from '../support/browser.js';
import { useDaemon } from '../support/daemon.js';
import { at, derived, postEvents } from '../support/runs.js';

const open = useBrowser();
const daemon = useDaemon();

const line = (event, ms, data = {}) => ({ ts: at(ms), event, session_id: 'run/1', data });
const eventTypes = (page) => expect.poll(() => page.locator('.event-row .with-swatch').allTextContents());

test('a trace leads to its run, which follows live and plays back', async () => {
  await postEvents(daemon, [line('prompt:submit', 0), line('tool:pre', 100, { tool_name: 'grep' })]);
  await derived(daemon);
  const page = await open(daemon.url);
  await page.locator('.row-link').click();
  await link(page, 'Run events').click();
  await eventTypes(page).toEqual(['prompt:submit', 'tool:pre']);
  await textOf(region(page, 'Event')).toContain('grep');

  await postEvents(daemon, [line('prompt:complete', 200)]);
  const all = ['prompt:submit', 'tool:pre', 'prompt:complete'];
  await eventTypes(page).toEqual(all);

  await page.getByLabel('Events shown').fill('1');
  await eventTypes(page).toEqual(['prompt:submit']);
  await button(page, 'Play').click();
  await eventTypes(page).toEqual(all);
  await button(page, 'Play back').waitFor();
});
