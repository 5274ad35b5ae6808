// Lets the browser SDKs of the listed origins send telemetry. No other route is ever shared with another origin.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Gate } from '../auth/gate.js';

const PREFLIGHT_CACHE_SECONDS = 600;

export function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers['access-control-request-method'] !== undefined;
}

/** Whether the origin is listed. If so its page may read the answer, a refusal too. */
export function allowOrigin(gate: Gate, { headers }: FastifyRequest, reply: FastifyReply): boolean {
  if (!gate.policy.origins.includes(headers.origin ?? '')) return false;
  reply.headers({
    'Access-Control-Allow-Origin': headers.origin,
    // sendBeacon always asks with credentials.
    'Access-Control-Allow-Credentials': 'true',
    'Access-Control-Expose-Headers': 'Retry-After, X-Trace-Id',
    Vary: 'Origin',
  });
  return true;
}

/** A preflight never carries a token. */
export function answerPreflight(gate: Gate, ingestPaths: Set<string>, request: FastifyRequest, reply: FastifyReply) {
  const { headers } = request;
  const credentials = gate.credentialsOf(request.raw, 'write');
  const sends = headers['access-control-request-method'] === 'POST' && ingestPaths.has(request.url.split('?')[0] ?? '');
  if (!sends || !allowOrigin(gate, request, reply)) throw gate.refuse(credentials, 'other_origin');
  return reply
    .code(204)
    .headers({
      'Access-Control-Allow-Methods': 'POST',
      'Access-Control-Allow-Headers': headers['access-control-request-headers'] ?? 'authorization, content-type',
      'Access-Control-Allow-Private-Network': 'true',
      'Access-Control-Max-Age': PREFLIGHT_CACHE_SECONDS,
    })
    .send();
}
