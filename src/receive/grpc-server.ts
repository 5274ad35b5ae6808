import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { logVerbosity, Server, ServerCredentials, type ServerInterceptor, setLogVerbosity } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation, protoPath as healthProtoPath } from 'grpc-health-check';
import type { Settings } from '../config/settings.js';
import type { Host } from '../host.js';
import { listen } from './listen.js';
import { keepSecure, tlsOptionsOf } from './secure-listener.js';

export interface GrpcListener {
  port: number;
  setServing(serving: boolean): void;
  /** Takes no new calls, and gives those in flight until `deadline` is aborted. */
  close(deadline: AbortSignal): Promise<void>;
}

export function createGrpcServer({ limits }: Settings, guard: ServerInterceptor): Server {
  // Its own messages are plain text, which would break the log's one JSON object a line.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  return new Server({
    interceptors: [guard],
    'grpc.max_receive_message_length': limits.request_bytes,
    'grpc.max_connection_idle_ms': limits.idle_timeout_ms,
    // The default window of 64 KB would stall every batch for several round trips.
    'grpc-node.flow_control_window': 4 * 1024 * 1024,
    'grpc.enable_channelz': 0,
  });
}

/** Adds health and reflection to the server's own services, and listens. */
export async function listenGrpc(host: Host): Promise<GrpcListener> {
  const { grpc: server, services, settings } = host;
  const serviceNames = ['', ...Object.keys(services).filter((name) => !('format' in (services[name] ?? {})))];
  const health = new HealthImplementation();
  const setServing = (serving: boolean) => {
    for (const name of serviceNames) health.setStatus(name, serving ? 'SERVING' : 'NOT_SERVING');
  };
  setServing(true);
  health.addToServer(server);
  new ReflectionService({ ...services, ...loadSync(healthProtoPath) }).addToServer(server);

  // Our own sockets, because grpc-js binds only the addresses that the resolver gives for localhost.
  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  const sockets = new Set<Socket>();
  const accept = (socket: Socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy()));
    injector.injectConnection(socket);
  };
  const tls = tlsOptionsOf(host, 'grpc');
  const { servers, port } = await listen('grpc', settings.grpc, () =>
    tls
      ? keepSecure(host, 'grpc', createTlsServer({ ...tls, noDelay: true, ALPNProtocols: ['h2'] }, accept))
      : createServer({ noDelay: true }, accept),
  );

  async function close(deadline: AbortSignal): Promise<void> {
    setServing(false);
    for (const each of servers) each.close();
    await new Promise((resolve) => {
      deadline.addEventListener('abort', resolve);
      server.tryShutdown(resolve);
    });
    server.forceShutdown();
    for (const socket of sockets) socket.destroy();
  }
  return { port, setServing, close };
}
