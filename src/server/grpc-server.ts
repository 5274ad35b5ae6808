import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import {
  logVerbosity,
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
  setLogVerbosity,
} from '@grpc/grpc-js';
import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation, protoPath as healthProtoPath } from 'grpc-health-check';
import { Refusal } from '../model/errors.js';
import { admitGrpc, type GrpcOptions } from './grpc-admission.js';
import { guardGrpc } from './guard-grpc.js';
import { listen } from './listen.js';
import { keepSecure, type ListenerOptions, tlsOptionsOf } from './secure-listener.js';
import { grpcErrorOf } from './status.js';

/** How long a peer may take to close its side, once ours is closed. */
const LINGER_MS = 250;

const closeOf = (socket: Socket) => new Promise((resolve) => socket.on('close', resolve));

/** Watchers of health and users of reflection never end their calls, which would hold up a stop. */
function endWatchers(stopping: AbortSignal): ServerInterceptor {
  const watchers = new Set<ServerInterceptingCallInterface>();
  const status = grpcErrorOf(new Refusal('internal.unavailable', 'The daemon is stopping.'));
  // A moment later, so that they hear NOT_SERVING first.
  stopping.addEventListener('abort', () =>
    setTimeout(() => {
      for (const call of watchers) call.sendStatus(status);
    }, LINGER_MS).unref(),
  );
  return ({ path, responseStream }, call) => {
    if (!responseStream || !path.startsWith('/grpc.')) return new ServerInterceptingCall(call);
    watchers.add(call);
    return new ServerInterceptingCall(call, { start: (listen) => listen({ onCancel: () => watchers.delete(call) }) });
  };
}

export function createGrpcServer(options: GrpcOptions, stopping: AbortSignal): Server {
  const { limits } = options;
  // Its own messages are plain text, which would break the log's one JSON object a line.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  return new Server({
    interceptors: [admitGrpc(options), guardGrpc(options.gate, options.refuse), endWatchers(stopping)],
    'grpc.max_connection_idle_ms': limits.idle_timeout_ms,
    // Finds a peer that has vanished with a stream open.
    'grpc.keepalive_time_ms': limits.idle_timeout_ms,
    'grpc.enable_channelz': 0,
  });
}

/** Adds health and reflection to the server's own services, and listens. */
export async function listenGrpc(server: Server, services: PackageDefinition, options: ListenerOptions) {
  const serviceNames = ['', ...Object.keys(services).filter((name) => !('format' in (services[name] ?? {})))];
  const health = new HealthImplementation();
  let told: boolean | undefined;
  const setServing = (serving: boolean) => {
    // The library tells watchers each time, and the protocol only of a change.
    if (serving === told) return;
    told = serving;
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
    socket.on('finish', () => setTimeout(() => socket.destroy(), LINGER_MS).unref());
    injector.injectConnection(socket);
  };
  const tls = tlsOptionsOf(options.gate, 'grpc');
  const { servers, port } = await listen('grpc', options.settings.grpc, () =>
    tls
      ? keepSecure(options, 'grpc', createTlsServer({ ...tls, noDelay: true, ALPNProtocols: ['h2'] }, accept))
      : createServer({ noDelay: true }, accept),
  );

  /** Takes no new calls, and gives those in flight until `deadline` is aborted. */
  async function close(deadline: AbortSignal): Promise<void> {
    setServing(false);
    for (const each of servers) each.close();
    await new Promise((resolve) => {
      deadline.addEventListener('abort', resolve);
      // Newer Nodes mark each session closed at once, and grpc-js then waits for no call. The sockets tell the truth.
      server.tryShutdown(() => void Promise.all([...sockets].map(closeOf)).then(resolve));
    });
    server.forceShutdown();
    for (const socket of sockets) socket.destroy();
  }
  return { port, setServing, close };
}
