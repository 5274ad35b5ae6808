import { once, setMaxListeners } from 'node:events';
import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import * as routes from '../../src/api/routes.js';
import * as websocket from '../../src/api/websocket.js';
import { bearer, open, reloadWith } from '../support/access.js';
import { daemonForTest } from '../support/daemon.js';

const token = (name, more) => ({ name, token: name, role: 'viewer', ...more });
const NAMES = ['kept', 'removed', 'demoted', 'moved'];
const BEFORE = { auth: { tokens: NAMES.map((name) => token(name)) } };
const AFTER = {
  auth: { tokens: [token('kept'), token('demoted', { role: 'ingest' }), token('moved', { org: 'other' })] },
};

/** The plainest stream and WebSocket there can be: the gate must cut them without their help. */
function daemonWithStreams() {
  vi.spyOn(routes, 'addRoutes').mockImplementationOnce((app, { lifecycle: { stopping } }) => {
    setMaxListeners(0, stopping);
    app.get('/endless', { config: { access: 'read' } }, (_request, reply) => {
      reply.hijack().raw.write('open');
      stopping.addEventListener('abort', () => reply.raw.end());
    });
  });
  vi.spyOn(websocket, 'createWebSocketRpc').mockImplementationOnce(({ gate, stopping }) => {
    const server = new WebSocketServer({ noServer: true });
    return (request, socket, head) => {
      gate.admit(gate.credentialsOf(request), 'read');
      server.handleUpgrade(request, socket, head, () => stopping.addEventListener('abort', () => socket.destroy()));
    };
  });
  return daemonForTest(BEFORE);
}

test('a token that is removed, demoted or moved loses its streams and WebSockets, and others keep theirs', async () => {
  const daemon = await daemonWithStreams();
  const closed = [];
  for (const name of NAMES) {
    const headers = bearer(name);
    (await open(`${daemon.url}/endless`, { headers })).resume().on('close', () => closed.push(`${name} stream`));
    const socket = new WebSocket(daemon.url, { headers }).on('close', () => closed.push(`${name} socket`));
    await once(socket, 'open');
  }
  await reloadWith(daemon, AFTER);
  const expected = ['demoted', 'moved', 'removed'].flatMap((name) => [`${name} socket`, `${name} stream`]);
  await expect.poll(() => closed.toSorted()).toEqual(expected);
});

test('a removed token loses its gRPC streams', async () => {
  const daemon = await daemonForTest(BEFORE);
  const client = new Client(daemon.grpcAddress, credentials.createInsecure());
  onTestFinished(() => client.close());
  const same = (bytes) => bytes;
  const path = '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo';
  const stream = client.makeBidiStreamRequest(path, same, same, Metadata.fromHttp2Headers(bearer('removed')));
  stream.write(Buffer.from([0x3a, 1, 0x2a])); // list_services: "*"
  await once(stream, 'data');
  await reloadWith(daemon, AFTER);
  expect(await once(stream, 'error')).toMatchObject([{ code: status.UNAUTHENTICATED }]);
});

test('a reload cannot take the last token from a daemon that is bound beyond loopback', async () => {
  // A name is not known to be loopback, so this one stands for the network while nothing else can reach it.
  const daemon = await daemonForTest({ ...BEFORE, http: { host: 'LocalHost' } });
  await expect(reloadWith(daemon, {})).rejects.toThrow('without tokens only loopback may be bound');
  expect((await daemon.get('/v1/traces')).status).toBe(401);
});
