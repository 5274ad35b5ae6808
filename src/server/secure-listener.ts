import type { Socket } from 'node:net';
import type { Server, TlsOptions } from 'node:tls';
import type { Gate } from '../auth/gate.js';
import type { ListenerName } from '../auth/policy.js';
import type { Settings } from '../config/settings.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';

const HANDSHAKE_TIMEOUT_MS = 10_000;

export interface ListenerOptions {
  settings: Settings;
  gate: Gate;
  lifecycle: Lifecycle;
  log: Logger;
}

/** Undefined for a listener without TLS. */
export function tlsOptionsOf(gate: Gate, name: ListenerName): TlsOptions | undefined {
  const certificates = gate.policy.certificates[name];
  if (!certificates) return undefined;
  return { ...certificates, requestCert: certificates.ca !== undefined, handshakeTimeout: HANDSHAKE_TIMEOUT_MS };
}

function peerOf({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}

/** Gives a TLS server the certificates of each reload. Connections that are open stay as they are. */
export function keepSecure<Kind extends Server>(
  { gate, lifecycle, log }: ListenerOptions,
  name: ListenerName,
  server: Kind,
): Kind {
  // The gate asked first, so by this step its policy is the new one.
  lifecycle.onReload(async () => () => server.setSecureContext({ ...gate.policy.certificates[name] }));
  server.prependListener('tlsClientError', (error: Error, socket: Socket) => {
    log.debug({ exception: error.message }, `a TLS handshake on ${name}.port failed`);
    socket.destroy();
  });
  // Until its handshake is done a connection is unknown to the HTTP and gRPC servers, which would wait for it to stop.
  const handshaking = new Map<string, Socket>();
  server.on('connection', (socket: Socket) => {
    const peer = peerOf(socket);
    handshaking.set(
      peer,
      socket.on('close', () => handshaking.delete(peer)),
    );
  });
  server.on('secureConnection', (socket) => handshaking.delete(peerOf(socket)));
  lifecycle.stopping.addEventListener('abort', () => {
    for (const socket of handshaking.values()) socket.destroy();
  });
  return server;
}
