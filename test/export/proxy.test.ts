import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { httpClient } from '../../src/runtime/http-client.js';
import { proxyFor } from '../../src/runtime/proxy.js';
import { daemonForTest } from '../support/daemon.js';
import { finishTrace } from '../support/observe.js';
import { startBackend } from './backend.js';
import { selfSigned } from './certificate.js';

const PROXY = 'http://proxy.example:3128/';

test.each([
  ['https://a.example', { HTTPS_PROXY: PROXY }, PROXY],
  ['http://a.example', { http_proxy: 'proxy.example:3128', HTTP_PROXY: 'other' }, PROXY],
  ['http://a.example', { HTTPS_PROXY: PROXY }, undefined],
  ['https://a.example', { HTTP_PROXY: PROXY }, undefined],
])('%s with %j goes through %s', (url, env, proxy) => expect(proxyFor(new URL(url), env)?.href).toBe(proxy));

test.each([
  ['localhost:4317', '', true],
  ['127.0.0.2', '', true],
  ['[::1]', '', true],
  ['a.example', '*', true],
  ['tempo.svc.local', 'b.example, LOCAL', true],
  ['tempo.svc.local', '.svc.local', true],
  ['tempo.svc.local', '*.local', true],
  ['notlocal', 'local,', false],
  ['a.example', 'a.example:80', true],
  ['a.example:4317', 'a.example:80', false],
  ['10.1.2.3', '10.0.0.0/8', true],
  ['11.1.2.3', '10.0.0.0/8,11.0.0.0/99', false],
  ['[fd00::1]:4317', 'fd00::/8', true],
  ['[fd00::1]:4317', '[fd00::1]:4317', true],
])('%s with NO_PROXY=%s is reached directly: %s', (host, NO_PROXY, direct) => {
  expect(proxyFor(new URL(`http://${host}`), { HTTP_PROXY: PROXY, NO_PROXY })?.href).toBe(direct ? undefined : PROXY);
});

test('a proxy of another kind is refused without its password', () => {
  expect(() => proxyFor(new URL('https://a.example'), { HTTPS_PROXY: 'socks5://me:secret@proxy.example' })).toThrow(
    /^HTTPS_PROXY must be an http:\/\/ URL, or NO_PROXY must list a\.example$/,
  );
});

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

/** Passes requests and tunnels on to loopback, and notes each port with the credentials shown. */
async function startProxy() {
  const seen = new Map();
  const portOf = ({ headers }) => {
    const port = Number(headers.host.split(':')[1]);
    seen.set(port, headers['proxy-authorization']);
    return port;
  };
  const server = createServer((incoming, reply) => {
    const { method, headers, url } = incoming;
    const onward = { host: '127.0.0.1', port: portOf(incoming), path: new URL(url).pathname, method, headers };
    incoming.pipe(request(onward, (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers))));
  });
  server.on('connect', (incoming, socket) => {
    const onward = connect(portOf(incoming), '127.0.0.1').on('error', () => {});
    socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(onward).pipe(socket);
  });
  return { seen, url: `http://me:p%40ss@127.0.0.1:${await listening(server)}` };
}

test.each([
  ['through HTTP_PROXY', (url) => ({ HTTP_PROXY: url }), true],
  ['past a proxy that NO_PROXY rules out', (url) => ({ http_proxy: url, NO_PROXY: '0.0.0.0' }), false],
  ['past a proxy for HTTPS', (url) => ({ https_proxy: url }), false],
])('a webhook and both transports go %s', async (_, variables, isProxied) => {
  const proxy = await startProxy();
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) vi.stubEnv(name, '').stubEnv(name.toUpperCase(), '');
  for (const [name, value] of Object.entries(variables(proxy.url))) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const backends = await Promise.all([startBackend('grpc'), startBackend('http')]);
  const posts = [];
  const hookPort = await listening(createServer(({ url }, reply) => reply.end(String(posts.push(url)))));
  // This address leads to loopback, but is not exempt as loopback is.
  const daemon = await daemonForTest({
    exporters: backends.map((backend) => backend.exporter({ endpoint: `0.0.0.0:${backend.port}` })),
    hooks: [{ webhook: `http://0.0.0.0:${hookPort}/hook` }],
  });

  await finishTrace(daemon, 'checkout');

  for (const backend of backends) await backend.received(1);
  await expect.poll(() => posts).toEqual(['/hook']);
  const ports = isProxied ? [hookPort, ...backends.map(({ port }) => port)] : [];
  expect(proxy.seen).toEqual(new Map(ports.map((port) => [port, `Basic ${btoa('me:p@ss')}`])));
});

test("in a tunnel, the certificate must be the destination's own", async () => {
  const proxy = await startProxy();
  const { cert, key } = selfSigned('backend');
  const port = await listening(createTlsServer({ cert, key }, (_, reply) => reply.end()));
  function post(host) {
    const client = httpClient(new URL(`https://${host}:${port}`), new URL(proxy.url), { ca: cert });
    onTestFinished(client.close);
    return client.post('', {}, AbortSignal.timeout(30_000));
  }
  expect((await post('127.0.0.1')).statusCode).toBe(200);
  await expect(post('0.0.0.0')).rejects.toMatchObject({ code: 'ERR_TLS_CERT_ALTNAME_INVALID' });
  expect([...proxy.seen.keys()]).toEqual([port]);
});
