import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { Agent } from 'node:https';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { Client, credentials } from '@grpc/grpc-js';
import { expect, test } from 'vitest';
import { reloadWith, send } from '../support/access.js';
import { issue, tlsFiles } from '../support/certificates.js';
import { daemonForTest } from '../support/daemon.js';
import { newTraceId, request, span, toProtobuf } from '../support/otlp.js';

const EXPORT = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';
const authority = issue('authority');
const otherAuthority = issue('other authority');
const ca = authority.cert;
const onBoth = (tls) => ({ grpc: { tls }, http: { tls } });

async function exportGrpc(daemon, { ca, key, cert }) {
  const secure = credentials.createSsl(...[ca, key, cert].map((pem) => pem && Buffer.from(pem)));
  const client = new Client(`localhost:${daemon.grpcPort}`, secure, { 'grpc.use_local_subchannel_pool': 1 });
  const same = (bytes) => bytes;
  const message = toProtobuf(request([span(newTraceId())]));
  await promisify(client.makeUnaryRequest.bind(client))(EXPORT, same, same, message).finally(() => client.close());
}

/** Whether a sender with these TLS options gets in, over HTTP and over gRPC. */
async function getsIn(daemon, options) {
  const headers = { 'content-type': 'application/json' };
  const body = JSON.stringify(request([span(newTraceId())]));
  const [http, grpc] = await Promise.allSettled([
    send(`${daemon.url}/v1/traces`, { ...options, method: 'POST', headers, body }),
    exportGrpc(daemon, options),
  ]);
  return [http.value?.status === 200, grpc.status === 'fulfilled'];
}

test('both listeners take TLS and nothing else, and the URL says so', async () => {
  const daemon = await daemonForTest(onBoth(await tlsFiles(issue('daemon', authority))));
  expect(daemon.url).toBe(`https://localhost:${daemon.httpPort}`);
  await expect(send(`http://localhost:${daemon.httpPort}/healthz`)).rejects.toThrow();
  await expect(daemon.exportGrpc(request([]))).rejects.toMatchObject({ code: 14 });
  expect(await getsIn(daemon, { ca })).toEqual([true, true]);
  expect(JSON.parse((await send(`${daemon.url}/v1/traces`, { ca })).text).total).toBe(2);
});

test('with a client authority, only its clients get in', async () => {
  const daemon = await daemonForTest(onBoth(await tlsFiles(issue('daemon', authority), authority)));
  expect(await getsIn(daemon, { ca })).toEqual([false, false]);
  expect(await getsIn(daemon, { ca, ...issue('sender', otherAuthority) })).toEqual([false, false]);
  expect(await getsIn(daemon, { ca, ...issue('sender', authority) })).toEqual([true, true]);
});

test('a reload renews certificates and authorities, and open connections stay', async () => {
  const tls = await tlsFiles(issue('daemon', authority), authority);
  const daemon = await daemonForTest(onBoth(tls));
  const oldSender = issue('sender', authority);
  const agent = new Agent({ keepAlive: true, ca, ...oldSender });
  await send(`${daemon.url}/healthz`, { agent });

  const renewed = issue('daemon', otherAuthority);
  await writeFile(tls.cert_file, renewed.cert);
  await expect(reloadWith(daemon, onBoth(tls))).rejects.toThrow('is not the key of the first certificate');
  expect(await getsIn(daemon, { ca, ...oldSender })).toEqual([true, true]);

  await writeFile(tls.key_file, `\ufeff${renewed.key.replaceAll('\n', '\r\n')}`);
  await writeFile(tls.client_ca_file, otherAuthority.cert);
  await reloadWith(daemon, onBoth(tls));
  expect(await getsIn(daemon, { ca: otherAuthority.cert, ...issue('sender', otherAuthority) })).toEqual([true, true]);
  expect(await getsIn(daemon, { ca: otherAuthority.cert, ...oldSender })).toEqual([false, false]);
  expect((await send(`${daemon.url}/healthz`, { agent })).status).toBe(200);
  expect(daemon.logs.find(({ msg }) => msg === 'settings reloaded').changed).toEqual(['grpc.tls', 'http.tls']);
});

test('turning TLS off waits for a restart', async () => {
  const daemon = await daemonForTest(onBoth(await tlsFiles(issue('daemon', authority))));
  await reloadWith(daemon, {});
  expect(await getsIn(daemon, { ca })).toEqual([true, true]);
  expect(daemon.logs.find((record) => record.needs_restart).needs_restart).toContain('http.tls.cert_file');
});

test('a connection that never begins its handshake does not outlive the daemon', async () => {
  const daemon = await daemonForTest(onBoth(await tlsFiles(issue('daemon', authority))));
  const sockets = [daemon.httpPort, daemon.grpcPort].map((port) => connect(port, '127.0.0.1'));
  const closed = Promise.all(sockets.map((socket) => once(socket, 'close')));
  await getsIn(daemon, { ca });
  await daemon.stop();
  await closed;
  expect(daemon.logs.filter(({ exception }) => /handshake timeout/i.test(exception))).toEqual([]);
});
