import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'];
const OFFLINE = ['--disable-background-networking', '--disable-component-update'];

function findChromium() {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error('These tests need Chromium. Put it on PATH, or set CHROMIUM to its path.');
  return found;
}

/**
 * One browser for all the tests of a file. Gives a function that opens a page, whose test fails if the page logs an
 * error (other than `expectedErrors`) or asks anything of another origin.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: [...QUIET, ...OFFLINE] });
  });
  afterAll(() => browser?.close());

  return async (url, { expectedErrors, ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, timezoneId: 'UTC', ...options });
    const page = await context.newPage();
    const problems = [];
    page.requested = [];
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.stack));
    page.on('request', (request) => page.requested.push(request.url()));
    onTestFinished(async () => {
      await context.close();
      expect(problems.filter((text) => !expectedErrors?.test(text))).toEqual([]);
      expect(page.requested.filter((each) => new URL(each).origin !== new URL(url).origin)).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

/** Waits for the text of an element, with its white space made plain. */
export const textOf = (locator) => expect.poll(async () => (await locator.innerText()).replace(/\s+/g, ' ').trim());

/** Waits for the cells of a table, without its head. */
export const cellsOf = (table) =>
  expect.poll(() =>
    table
      .locator('tbody tr, tfoot tr')
      .evaluateAll((rows) =>
        rows.map((row) => Array.from(row.cells, (cell) => cell.textContent.replace(/\s+/g, ' ').trim())),
      ),
  );

export const table = (page, name) => page.getByRole('table', { name, exact: true });
export const region = (page, name) => page.getByRole('region', { name, exact: true });
export const link = (page, name) => page.getByRole('link', { name, exact: true });
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const traceNames = (page) => expect.poll(() => page.locator('.row-link').allTextContents());

/** Once it has loaded: no serious finding of axe, nothing wider than the window, and no heading broken within a word. */
export async function expectUsable(page) {
  await page.locator('h1, h2').first().waitFor();
  await expect.poll(() => page.locator('.skeleton, [aria-busy=true]').count()).toBe(0);
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'], preload: false }));
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
    page.url(),
  ).toEqual([]);
  const overflowing = await page.$$eval('html, main, nav, .card', (all) =>
    all.filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.outerHTML.slice(0, 80)),
  );
  expect(overflowing, page.url()).toEqual([]);
  const broken = await page.$$eval('.card h2', (all) =>
    all.filter((each) => /^\w{1,15}$/.test(each.textContent) && each.offsetHeight > 30).map((each) => each.textContent),
  );
  expect(broken, page.url()).toEqual([]);
}
