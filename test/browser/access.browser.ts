import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { clientAs, reloadWith, secretOf, TOKENS } from '../support/access.js';
import { button, expectUsable, link, region, textOf, traceNames, useBrowser } from '../support/browser.js';
import { daemonForTest } from '../support/daemon.js';
import { finishTrace } from '../support/observe.js';

const open = useBrowser();
const REFUSALS = { expectedErrors: /Failed to load resource/ };

async function signIn(page, token) {
  await page.getByLabel('Token').fill(token);
  await button(page, 'Sign in').click();
}

test('the page asks for a token, uses it for streams too, and never puts it in an address', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  await finishTrace(clientAs(daemon, 'globex', 'ingest'), 'theirs');
  const page = await open(daemon.url);
  await expectUsable(page);
  await signIn(page, ` ${secretOf('acme', 'viewer')} `);
  await button(page, 'Live').waitFor();
  await finishTrace(clientAs(daemon, 'acme', 'ingest'), 'ours');
  await traceNames(page).toEqual(['ours']);
  await page.reload();
  await link(page, 'Status').click();
  await region(page, 'Alerts').waitFor();
  expect(await region(page, 'Audit log').count()).toBe(0);
  await button(page, 'Sign out').click();
  await page.reload();
  await page.getByLabel('Token').waitFor();
  expect([page.url(), ...page.requested].join()).not.toContain('s3cret');
});

test('a token that cannot read is turned down with the reason, which an admin finds in the audit log', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const page = await open(`${daemon.url}/#/status`, REFUSALS);
  await signIn(page, 'wrong');
  await textOf(page.getByRole('alert')).toBe('The token is not one that this daemon knows.');
  await signIn(page, secretOf('acme', 'ingest'));
  await textOf(page.getByRole('alert')).toContain('viewer or admin, not ingest');
  await signIn(page, secretOf('acme', 'admin'));
  await textOf(region(page, 'Audit log')).toContain('request.refused acme-ingest');
  await page.setViewportSize({ width: 740, height: 700 });
  const action = link(page, 'request.refused').first();
  expect(await action.evaluate((each) => each.scrollWidth - each.clientWidth)).toBe(0);
  await page.setViewportSize({ width: 340, height: 700 });
  await textOf(region(page, 'Audit log')).toContain('request.refused acme-ingest');
  await expectUsable(page);
});

test('a token that is withdrawn, or may no longer read, brings the prompt back', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const page = await open(daemon.url, REFUSALS);
  await signIn(page, secretOf('acme', 'viewer'));
  await button(page, 'Live').waitFor();
  await reloadWith(daemon, { auth: { tokens: TOKENS.filter(({ name }) => name !== 'acme-viewer') } });
  await textOf(page.getByRole('alert')).toBe('The daemon no longer takes that token.');

  await signIn(page, secretOf('acme', 'admin'));
  await button(page, 'Live').waitFor();
  await reloadWith(daemon, { auth: { tokens: TOKENS.map((token) => ({ ...token, role: 'ingest' })) } });
  await page.getByLabel('Token').waitFor();
  await textOf(page.getByRole('alert')).toContain('viewer or admin, not ingest');
});

test('signing out signs out every tab, also one that was away', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const page = await open(daemon.url);
  const [other, away] = [await page.context().newPage(), await page.context().newPage()];
  for (const tab of [other, away, page]) {
    await tab.goto(daemon.url);
    await signIn(tab, secretOf('acme', 'viewer'));
    await button(tab, 'Sign out').waitFor();
  }
  await away.goto('about:blank');
  await button(page, 'Sign out').click();
  await other.getByLabel('Token').waitFor();
  await away.goto(daemon.url);
  await away.getByLabel('Token').waitFor();
});

test('the page works behind a proxy, under a path prefix', async () => {
  const daemon = await daemonForTest();
  const proxy = createServer(({ url, headers }, response) => {
    if (!url.startsWith('/tools/ledger/')) return response.writeHead(404).end();
    const passed = forward(daemon.url + url.slice('/tools/ledger'.length), { headers }, (answer) => {
      answer.on('error', () => response.destroy()).pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    passed.on('error', () => response.destroy()).end();
    response.on('close', () => passed.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const base = `http://127.0.0.1:${proxy.address().port}/tools/ledger`;

  const page = await open(`${base}/`);
  await textOf(page.getByRole('main')).toContain(`OTEL_EXPORTER_OTLP_ENDPOINT=${base} `);
  await finishTrace(daemon, 'proxied');
  await link(page, 'proxied').click();
  await textOf(page.getByRole('tree')).toContain('proxied');
});
