import { expect, test } from 'vitest';
import { reloadWith, send, TOKENS } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';

const daemon = useDaemon({ auth: { tokens: TOKENS } });

test('the page and all that it names need no token, and may load nothing from outside', async () => {
  const { status, headers, text } = await send(`${daemon.url}/`);
  expect([status, headers['content-type']]).toEqual([200, 'text/html; charset=utf-8']);
  const policy = headers['content-security-policy'];
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|\*|https?:|data:/);
  const named = Array.from(text.matchAll(/(?:src|href)="([^"]*)"/g), ([, path]) => path);
  expect(named).toEqual(['assets/icon.svg', 'assets/page.css', 'assets/page.js']);
  for (const path of named) expect((await send(`${daemon.url}/${path}`)).status, path).toBe(200);
});

test('a file is compressed for those who take that, and not sent twice', async () => {
  const url = `${daemon.url}/assets/page.js`;
  const plain = await send(url, { headers: { 'accept-encoding': 'gzip;q=0' } });
  const compressed = await fetch(url);
  expect([plain.headers['content-encoding'], compressed.headers.get('content-encoding')]).toEqual([undefined, 'gzip']);
  expect(await compressed.text()).toBe(plain.text);
  expect(await send(url, { headers: { 'if-none-match': plain.headers.etag } })).toMatchObject({
    status: 304,
    text: '',
  });
});

test('the page is told whether a token is needed, also after a reload', async () => {
  const own = await daemonForTest();
  expect((await send(`${own.url}/`)).text).not.toContain('data-needs-token');
  await reloadWith(own, { auth: { tokens: TOKENS } });
  expect((await send(`${own.url}/`)).text).toContain('data-needs-token');
});
