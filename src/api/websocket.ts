import type { Host, UpgradeHandler } from '../host.js';

export function createWebSocketRpc(_host: Host): UpgradeHandler {
  return (_request, socket) => socket.destroy();
}
