import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback port that the running test holds. Whoever connects is cut off. */
export async function heldPort() {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { server, port: server.address().port };
}

/** A loopback port on which nothing listens. */
export async function closedPort() {
  const { server, port } = await heldPort();
  await once(server.close(), 'close');
  return port;
}
