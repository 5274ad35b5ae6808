import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { Refusal } from '../model/errors.js';
import { logContext, newRequestIds } from '../runtime/logger.js';
import type { UpgradeHandler } from '../server/http-server.js';
import { httpStatusOf } from '../server/status.js';
import type { Accept } from './websocket-server.js';
import type { RpcOptions } from './websocket-session.js';

function answerError(socket: Duplex, refusal: Refusal, traceId: string): void {
  const { code, message, retryable } = refusal;
  const status = httpStatusOf(refusal);
  const body = JSON.stringify({ code, message, trace_id: traceId, retryable });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
    `X-Trace-Id: ${traceId}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}

/** Takes upgrades to the WebSocket RPC, whose code is loaded when the first caller comes. */
export function createWebSocketRpc(options: RpcOptions): UpgradeHandler {
  let server: Promise<Accept> | undefined;
  return (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const ids = newRequestIds();
    logContext.run(ids, async () => {
      try {
        const credentials = options.gate.credentialsOf(request);
        if (request.url?.split('?')[0] !== '/ws') throw new Refusal('validation.not_found', 'The WebSocket is at /ws.');
        server ??= import('./websocket-server.js').then(({ createWebSocketServer }) => createWebSocketServer(options));
        const accept = await server;
        if (options.stopping.aborted) throw new Refusal('internal.unavailable', 'The daemon is stopping.');
        await accept({ request, socket, head, credentials, traceId: ids.trace_id });
      } catch (error) {
        answerError(socket, options.refuse(error), ids.trace_id);
      }
    });
  };
}
