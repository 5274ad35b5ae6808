import { Refusal } from '../model/errors.js';
import { currentTraceId } from '../runtime/logger.js';
import type { UpgradeHandler } from '../server/http-server.js';
import { httpStatusOf } from '../server/status.js';
import { rawError } from '../server/unreadable-request.js';
import type { Accept } from './websocket-server.js';
import type { RpcOptions } from './websocket-session.js';

/** Takes upgrades to the WebSocket RPC, whose code is loaded when the first caller comes. */
export function createWebSocketRpc(options: RpcOptions): UpgradeHandler {
  let server: Promise<Accept> | undefined;
  return async (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    try {
      const credentials = options.gate.credentialsOf(request);
      if (request.url?.split('?')[0] !== '/ws') throw new Refusal('validation.not_found', 'The WebSocket is at /ws.');
      server ??= import('./websocket-server.js').then(({ createWebSocketServer }) => createWebSocketServer(options));
      const accept = await server;
      if (options.stopping.aborted) throw new Refusal('internal.unavailable', 'The daemon is stopping.');
      accept(credentials, request, socket, head);
    } catch (error) {
      const refusal = options.refuse(error);
      socket.end(rawError(httpStatusOf(refusal), refusal, currentTraceId()), () => socket.destroy());
    }
  };
}
