import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Gate } from '../auth/gate.js';
import type { Access, Caller } from '../model/caller.js';
import { allowOrigin, answerPreflight, isPreflight } from './cors.js';
import { otherProductsKey } from './other-products.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
  interface FastifyRequest {
    caller: Caller;
  }
}

function admit(gate: Gate, request: FastifyRequest, reply: FastifyReply): Caller {
  // A path that is no route has no config. What exists is not told to strangers.
  const { config, url } = request.routeOptions;
  const need = config.access ?? 'any';
  if (need === 'write') allowOrigin(gate, request, reply);
  const credentials = gate.credentialsOf(request.raw, need);
  credentials.token ??= otherProductsKey(request.url, request.headers);
  // Without its ids: a stranger's refusal is shown to the admins of every organisation.
  if (url) credentials.resource = `${request.method} ${url}`;
  // A write that was let in is finished, whatever a reload says meanwhile.
  credentials.stream = request.method === 'GET' ? reply.raw : undefined;
  return gate.admit(credentials, need);
}

/** Every route added afterwards must say what access it needs, and finds its caller on the request. */
export function guardRoutes(app: FastifyInstance, gate: Gate): void {
  const ingestPaths = new Set<string>();
  app.decorateRequest('caller');
  app.addHook('onRoute', ({ url, config }) => {
    if (!config?.access) throw new Error(`The route ${url} does not say what access it needs.`);
    if (config.access === 'write') ingestPaths.add(url);
  });
  app.addHook('onRequest', async (request, reply) => {
    if (isPreflight(request)) return answerPreflight(gate, ingestPaths, request, reply);
    request.caller = admit(gate, request, reply);
  });
}
