import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { logContext } from '../runtime/logger.js';
import { listen, reachableHost } from './listen.js';
import { keepSecure, type ListenerOptions, tlsOptionsOf } from './secure-listener.js';
import { answerToUnreadable } from './unreadable-request.js';
import { WebSocketOnlyMessage } from './websocket-only.js';

export type UpgradeHandler = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

const IDLE_SWEEP_MS = 25;

export async function listenHttp(app: FastifyInstance, upgrade: UpgradeHandler, listener: ListenerOptions) {
  const { gate, settings } = listener;
  const { http, limits } = settings;
  await app.ready();
  const options = {
    IncomingMessage: WebSocketOnlyMessage,
    requestTimeout: limits.request_timeout_ms,
    headersTimeout: limits.request_timeout_ms,
    keepAliveTimeout: limits.idle_timeout_ms,
    connectionsCheckingInterval: Math.min(limits.request_timeout_ms, 5000),
  };
  const latestResponse = new WeakMap<Duplex, ServerResponse>();
  function onClientError(error: Error, socket: Duplex): void {
    const latest = latestResponse.get(socket);
    const midAnswer = latest?.headersSent && !latest.writableFinished;
    if (socket.writable && !midAnswer) socket.write(answerToUnreadable(error));
    socket.destroy();
  }
  const idsOf = ({ headers }: IncomingMessage) => gate.requestIdsIn((name) => headers[name]?.toString());
  function onRequest(request: IncomingMessage, response: ServerResponse): void {
    latestResponse.set(request.socket, response);
    // A quiet stream may stay. A reader that has stopped taking its answer may not.
    response.setTimeout(limits.idle_timeout_ms, () => request.socket.writableLength > 0 && request.socket.destroy());
    const ids = idsOf(request);
    response.setHeader('X-Trace-Id', ids.trace_id).setHeader('X-Content-Type-Options', 'nosniff');
    logContext.run(ids, () => app.routing(request, response));
  }
  const onUpgrade: UpgradeHandler = (request, ...rest) => logContext.run(idsOf(request), upgrade, request, ...rest);
  const tls = tlsOptionsOf(gate, 'http');
  const sockets = new Set<Socket>();
  const track = (socket: Socket) => sockets.add(socket.on('close', () => sockets.delete(socket)));
  const { servers, port } = await listen('http', http, () => {
    const server = tls
      ? keepSecure(listener, 'http', createHttpsServer({ ...options, ...tls }))
      : createServer(options);
    server.on('request', onRequest).on('clientError', onClientError).on('upgrade', onUpgrade);
    server.on(tls ? 'secureConnection' : 'connection', track);
    return server;
  });

  /** Takes no new connections, and gives requests in flight until `deadline` is aborted. */
  async function close(deadline: AbortSignal): Promise<void> {
    const closed = Promise.all(servers.map((server) => once(server.close(), 'close')));
    // A connection that was busy at first stays open after its answer, waiting for another request.
    const sweep = setInterval(() => {
      for (const server of servers) server[deadline.aborted ? 'closeAllConnections' : 'closeIdleConnections']();
      // Node does not count a connection as idle before its first request.
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    }, IDLE_SWEEP_MS);
    await closed;
    clearInterval(sweep);
    await app.close();
  }
  return { port, url: `${tls ? 'https' : 'http'}://${reachableHost(http.host)}:${port}`, close };
}
