import { expect, test } from 'vitest';
import { button, link, region, textOf, useBrowser } from '../support/browser.js';
import { useDaemon } from '../support/daemon.js';
import { times } from '../support/observe.js';
import { at, derived, postEvents } from '../support/runs.js';

const open = useBrowser();
const daemon = useDaemon();

const line = (event, ms, data = {}, session_id = 'run/1') => ({ ts: at(ms), event, session_id, data });
const eventTypes = (page) => expect.poll(() => page.locator('.event-row .row').allTextContents());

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

test('events are shown in the order in which they happened, however they arrived', async () => {
  for (const ms of [300, 100]) await postEvents(daemon, [line(`note:at${ms}`, ms, {}, 'shuffled')]);
  const page = await open(`${daemon.url}/#/runs/shuffled`);
  await eventTypes(page).toEqual(['note:at100', 'note:at300']);
  await postEvents(daemon, [line('note:at200', 200, {}, 'shuffled')]);
  await eventTypes(page).toEqual(['note:at100', 'note:at200', 'note:at300']);
});

test('a live run is followed only from its end, and plays back at the speed that is chosen', async () => {
  const note = (n) => line(`note:n${n}`, n * 16, {}, 'long');
  await postEvents(daemon, times(3000, note));
  const page = await open(`${daemon.url}/#/runs/long`);
  const list = page.getByRole('listbox', { name: 'Events' });
  await eventTypes(page).toContain('note:n2999');
  await list.evaluate((element) => element.scrollTo(0, 0));
  await postEvents(daemon, [note(3000)]);
  await textOf(region(page, 'Playback')).toContain('3,001 of 3,001');
  expect(await list.evaluate((element) => element.scrollTop)).toBe(0);
  await list.evaluate((element) => element.scrollTo(0, element.scrollHeight));
  await postEvents(
    daemon,
    times(50, (n) => note(3001 + n)),
  );
  await eventTypes(page).toContain('note:n3050');

  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 5000);
  await page.getByLabel('Speed').selectOption('16');
  await button(page, 'Play back').click();
  await page.clock.runFor(2000);
  // An event every 16 ms at 16× is one a millisecond, but for the moment that playing takes to begin.
  await expect.poll(async () => Number(await page.getByLabel('Events shown').inputValue())).toBeGreaterThan(1850);
  expect(Number(await page.getByLabel('Events shown').inputValue())).toBeLessThanOrEqual(2001);
});
