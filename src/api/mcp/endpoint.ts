import { Type } from '@sinclair/typebox';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Gate } from '../../auth/gate.js';
import { isFromOtherOrigin } from '../../auth/origins.js';
import { answers, FreeForm } from '../../server/schema-parts.js';
import type { Get } from './tool.js';

const MAX_BODY_BYTES = 64 * 1024;
const OF_THE_POST = /^(content-|accept|transfer-encoding$|expect$|connection$|upgrade$)/;

/** Tools ask the routes as their caller, so every check, limit and audit record is the API's own. */
function getAs(app: FastifyInstance, request: FastifyRequest): Get {
  const own = Object.entries(request.headers).filter(([name]) => !OF_THE_POST.test(name));
  const headers = { 'user-agent': undefined, ...Object.fromEntries(own) };
  const { remoteAddress } = request.socket;
  return async (path, parameters) => {
    const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
    const response = await app.inject({ url: `${path}?${query}`, headers, remoteAddress });
    if (response.statusCode !== 200) throw new Error(response.json().message);
    return response.json();
  };
}

export function addMcp(app: FastifyInstance, gate: Gate): void {
  const schema = {
    tags: ['mcp'],
    summary: 'Read-only tools for coding agents: MCP over Streamable HTTP, without state',
    body: Type.Unknown({ description: 'A JSON-RPC message' }),
    response: answers({ ...FreeForm, description: 'A JSON-RPC message, as JSON or as a server-sent event' }),
  };
  app.post('/mcp', { schema, config: { access: 'read' }, bodyLimit: MAX_BODY_BYTES }, async (request, reply) => {
    // The protocol asks for this even where a token is needed.
    if (isFromOtherOrigin(request.headers)) throw gate.refuse(gate.credentialsOf(request.raw), 'other_origin');
    // Loaded here, so that a daemon that no agent asks does not hold the SDK in memory.
    const { mcpHandler } = await import('./server.js');
    const handler = mcpHandler(getAs(app, request));
    reply.raw.once('close', () => void handler.close());
    const headers = Object.entries(request.headers).map(([name, value]): [string, string] => [name, String(value)]);
    return handler.fetch(new Request('http://localhost/mcp', { method: 'POST', headers }), {
      parsedBody: request.body,
    });
  });
}
