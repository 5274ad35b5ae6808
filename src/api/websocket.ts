import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Host, UpgradeHandler } from '../host.js';
import { Refusal } from '../model/errors.js';
import { logContext } from '../runtime/logger.js';
import { newRequestIds } from '../server/request-ids.js';
import { httpStatusOf, toRefusal } from '../server/status.js';
import type { Accept } from './websocket-server.js';

function refuse(socket: Duplex, refusal: Refusal, traceId: string): void {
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

/** The door of the WebSocket RPC. What is behind it is loaded when the first caller comes. */
export function createWebSocketRpc(host: Host): UpgradeHandler {
  let server: Promise<Accept> | undefined;
  return (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const ids = newRequestIds();
    logContext.run(ids, async () => {
      try {
        const credentials = host.gate.credentialsOf(request);
        if (request.url?.split('?')[0] !== '/ws') throw new Refusal('validation.not_found', 'The WebSocket is at /ws.');
        server ??= import('./websocket-server.js').then(({ createWebSocketServer }) => createWebSocketServer(host));
        const accept = await server;
        if (host.stopping.aborted) throw new Refusal('internal.unavailable', 'The daemon is stopping.');
        await accept({ request, socket, head, credentials, traceId: ids.trace_id });
      } catch (error) {
        const refusal = toRefusal(error, host.log('api'), 'internal.error');
        host.bus.emit('refused', refusal);
        refuse(socket, refusal, ids.trace_id);
      }
    });
  };
}
