import { randomBytes } from 'node:crypto';
import type { PackageDefinition } from '@grpc/proto-loader';
import type { FastifyInstance } from 'fastify';
import { DAEMON_SERVICE, GRPC_NOTICE_HEADER, type GrpcNotice } from '../model/grpc-notice.js';

/**
 * Lets a caller who knows only the HTTP address find the gRPC port, and be sure of it before it sends a token there.
 * Call it before gRPC listens, and give the function that it returns the port.
 */
export function prepareGrpcNotice(
  app: FastifyInstance,
  services: PackageDefinition,
  tls: boolean,
): (port: number) => void {
  const instance = randomBytes(8).toString('hex');
  // Services without methods: they exist for the health check to answer for.
  Object.assign(services, { [DAEMON_SERVICE]: {}, [`${DAEMON_SERVICE}.${instance}`]: {} });
  return (port) => {
    app.addHook('onRequest', ({ url, socket }, reply, done) => {
      if (url === '/healthz') {
        const notice: GrpcNotice = { port, tls, http_port: socket.localPort ?? 0, instance };
        reply.header(GRPC_NOTICE_HEADER, JSON.stringify(notice));
      }
      done();
    });
  };
}
