// Takes the README's pictures of the built page, on the demo's data.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { runWithCleanup } from './sandbox/cleanup.js';
import { spawnCommand, startDaemon } from './sandbox/daemon.js';
import { startPostgres } from './sandbox/postgres.js';

const HALF_A_DAY_MS = 43_200_000;
const SETTINGS = { capture: { verbose: true }, labels: { customer: ['customer.id'] } };

await runWithCleanup(async (cleanup) => {
  const postgres = await startPostgres(cleanup);
  const settingsFile = join(postgres.folder, 'settings.json');
  await writeFile(settingsFile, JSON.stringify(SETTINGS));
  const daemon = await startDaemon(await postgres.createDatabase(), cleanup, { SPANLEDGER_CONFIG: settingsFile });
  const { code, stderr } = await spawnCommand(['demo', '--url', daemon.url]).ended;
  if (code !== 0) throw new Error(stderr);
  await daemon.settled();

  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
  cleanup.add(() => browser.close());
  const page = await browser.newPage();
  async function take(name, place, lastDrawn, height) {
    await page.setViewportSize({ width: 1360, height });
    await page.goto(`${daemon.url}/#/${place}`);
    await page.locator(lastDrawn).waitFor();
    await page.screenshot({ path: fileURLToPath(new URL(`../docs/images/${name}.png`, import.meta.url)) });
  }

  const { spans } = await (
    await fetch(`${daemon.url}/v1/spans?agent_id=billing&span_type=llm_call&sort=cost&limit=1`)
  ).json();
  await take('trace', `traces/${spans[0].trace_id}?span=${spans[0].id}`, '[aria-label=Related]', 800);
  // The demo is one day long, so its second half is set against its first.
  const [from, to] = [HALF_A_DAY_MS, 0].map((agoMs) => new Date(Date.now() - agoMs).toISOString());
  await take('change', `usage/change?from=${from}&to=${to}`, '.lead', 780);
});
