import type { FastifyInstance } from 'fastify';
import type { Access, Caller } from '../model/caller.js';
import type { Gate } from './gate.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
  interface FastifyRequest {
    caller: Caller;
  }
}

/** Every route added afterwards must say what access it needs, and finds its caller on the request. */
export function guardRoutes(app: FastifyInstance, gate: Gate): void {
  app.decorateRequest('caller');
  app.addHook('onRoute', ({ url, config }) => {
    if (!config?.access) throw new Error(`The route ${url} does not say what access it needs.`);
  });
  app.addHook('onRequest', async (request) => {
    request.caller = gate.admit(gate.credentialsOf(request.raw), request.routeOptions.config.access ?? 'open');
  });
}
