import type { Socket } from 'node:net';
import type { Server, TlsOptions } from 'node:tls';
import type { ListenerName } from '../auth/policy.js';
import type { Host } from '../host.js';

const HANDSHAKE_TIMEOUT_MS = 10_000;

/** Undefined for a listener without TLS. */
export function tlsOptionsOf({ gate }: Host, name: ListenerName): TlsOptions | undefined {
  const certificates = gate.policy.certificates[name];
  if (!certificates) return undefined;
  return { ...certificates, requestCert: certificates.ca !== undefined, handshakeTimeout: HANDSHAKE_TIMEOUT_MS };
}

function peerOf({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}

/** Gives a TLS server the certificates of each reload. Connections that are open stay as they are. */
export function keepSecure<Kind extends Server>(host: Host, name: ListenerName, server: Kind): Kind {
  const log = host.log('receive');
  // The gate asked first, so by this step its policy is the new one.
  host.onReload(async () => () => server.setSecureContext({ ...host.gate.policy.certificates[name] }));
  server.prependListener('tlsClientError', (error: Error, socket: Socket) => {
    log.debug({ exception: error.message }, `a TLS handshake on ${name}.port failed`);
    socket.destroy();
  });
  // Until its handshake is done a connection is unknown to the HTTP and gRPC servers, which would wait for it to stop.
  const greeting = new Map<string, Socket>();
  server.on('connection', (socket: Socket) => {
    const peer = peerOf(socket);
    greeting.set(
      peer,
      socket.on('close', () => greeting.delete(peer)),
    );
  });
  server.on('secureConnection', (socket) => greeting.delete(peerOf(socket)));
  host.stopping.addEventListener('abort', () => {
    for (const socket of greeting.values()) socket.destroy();
  });
  return server;
}
