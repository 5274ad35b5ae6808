import { type WebSocket, WebSocketServer } from 'ws';
import type { Credentials } from '../auth/gate.js';
import { Refusal } from '../model/errors.js';
import { currentTraceId } from '../runtime/logger.js';
import type { UpgradeHandler } from '../server/http-server.js';
import { type RpcOptions, RpcSession } from './websocket-session.js';

const MAX_MESSAGE_BYTES = 512 * 1024;
const PING_INTERVAL_MS = 30_000;
/** How long a peer has to answer a close frame. */
const CLOSE_GRACE_MS = 500;
const GOING_AWAY = 1001;
const POLICY_VIOLATION = 1008;

/** Throws a refusal if the request is no proper handshake. */
export type Accept = (offered: Credentials, ...upgrade: Parameters<UpgradeHandler>) => void;

function close(socket: WebSocket, code: number, reason: string): void {
  socket.close(code, reason);
  setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
}

function keepAlive(socket: WebSocket): void {
  let heard = true;
  const pings = setInterval(() => {
    if (!heard) return socket.terminate();
    heard = false;
    socket.ping();
  }, PING_INTERVAL_MS);
  const hear = () => {
    heard = true;
  };
  socket.on('pong', hear).on('message', hear);
  socket.on('close', () => clearInterval(pings));
}

/** One request at a time, and no reading meanwhile, so that a peer who does not read cannot fill the memory. */
function answerRequests(socket: WebSocket, session: RpcSession): void {
  let answered = Promise.resolve();
  let waiting = 0;
  socket.on('message', (data) => {
    waiting++;
    socket.pause();
    answered = answered.then(async () => {
      if (socket.readyState === socket.OPEN) {
        const response = JSON.stringify(await session.answer(data.toString()));
        await new Promise((resolve) => socket.send(response, resolve));
      }
      if (--waiting === 0) socket.resume();
    });
  });
}

export function createWebSocketServer(options: RpcOptions): Accept {
  const server = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  // Both are emitted from within `handleUpgrade`.
  server.on('headers', (headers) => headers.push(`X-Trace-Id: ${currentTraceId()}`));
  server.on('wsClientError', ({ message }) => {
    throw new Refusal('validation.bad_request', `No WebSocket handshake: ${message}.`);
  });
  options.stopping.addEventListener('abort', () => {
    for (const socket of server.clients) close(socket, GOING_AWAY, 'The daemon is stopping.');
  });

  function serve(socket: WebSocket, credentials: Credentials): void {
    const session = new RpcSession(options, credentials);
    const connectTimer = setTimeout(() => {
      if (!session.isConnected) close(socket, POLICY_VIOLATION, 'The first request must be connect.');
    }, options.limits.request_timeout_ms);
    socket.on('close', () => clearTimeout(connectTimer));
    socket.on('error', (error) => options.log.debug({ exception: error.message }, 'a WebSocket failed'));
    keepAlive(socket);
    answerRequests(socket, session);
  }

  return (credentials, ...upgrade) => server.handleUpgrade(...upgrade, (socket) => serve(socket, credentials));
}
