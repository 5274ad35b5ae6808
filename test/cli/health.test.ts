import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { issue, tlsFiles } from '../support/certificates.js';
import { runCli, temporaryFile } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { closedPort } from '../support/ports.js';

async function health(http, ...args) {
  return runCli(['health', '--config', await temporaryFile('settings.json', JSON.stringify({ http })), ...args]);
}

test('health finds the daemon by its settings, without a token, also behind TLS and client certificates', async () => {
  const authority = issue('authority');
  const server = issue('server', authority);
  const cases = [
    [{}, 'ready'],
    [await tlsFiles(server), 'ready'],
    [await tlsFiles(server, authority), 'listening'],
  ];
  for (const [tls, state] of cases) {
    const { httpPort } = await daemonForTest({ auth: { token: 'secret' }, http: { port: 0, tls } });
    expect(await health({ port: httpPort, tls })).toMatchObject({ code: 0, stdout: `The daemon is ${state}.\n` });
  }
});

test('a daemon without its database is alive, and not ready', async () => {
  const server = createServer(({ url }, answer) => answer.writeHead(url === '/healthz' ? 200 : 503).end('no database'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.address();
  expect(await health({ port }, '--live', '--json')).toMatchObject({ code: 0, stdout: '{"state":"alive"}\n' });
  expect(await health({ port })).toMatchObject({ code: 1, stderr: expect.stringMatching(/not ready.*no database/) });
});

test('health fails where nothing listens, and where the settings name no port', async () => {
  expect(await health({ port: await closedPort() })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/REFUSED/),
  });
  expect(await health({ port: 0 })).toMatchObject({ code: 2, stderr: expect.stringContaining('http.port is 0') });
});
