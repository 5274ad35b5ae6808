import { vi } from 'vitest';
import * as grpcServer from '../../src/server/grpc-server.js';
import * as guard from '../../src/server/guard-routes.js';
import { startTestDaemon } from './daemon.js';

/** A test daemon, with every HTTP route and gRPC method that it registered. */
export async function startWithRouteTable(settings) {
  const routes = [];
  const { guardRoutes } = guard;
  vi.spyOn(guard, 'guardRoutes').mockImplementationOnce((app, gate) => {
    app.addHook('onRoute', ({ method, url, config }) => {
      routes.push(...[method].flat().map((each) => ({ method: each, url, access: config?.access })));
    });
    guardRoutes(app, gate);
  });
  const created = vi.spyOn(grpcServer, 'createGrpcServer');
  const daemon = await startTestDaemon(settings);
  return { ...daemon, routes, methods: [...created.mock.results.at(-1).value.handlers.keys()] };
}
