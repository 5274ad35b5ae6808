import swagger from '@fastify/swagger';
import type { TObject } from '@sinclair/typebox';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifySchema } from 'fastify';
import type { Gate } from '../auth/gate.js';
import { Refusal, type RefusalCode } from '../model/errors.js';
import { version } from '../package.js';
import { guardRoutes } from './guard-routes.js';
import { notOfferedAt } from './other-products.js';
import { compileQueryCheck } from './query-check.js';
import { type Refuse, withStatus } from './status.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;
const CODES: Record<number, RefusalCode> = { 413: 'policy.too_large', 415: 'validation.unsupported_media_type' };

/** Fastify's own errors are about the request's form, such as a body that is not JSON. */
function fromFastify(error: Error & { statusCode?: number }): Error {
  if (error instanceof Refusal || !error.statusCode || error.statusCode >= 500) return error;
  return new Refusal(CODES[error.statusCode] ?? 'validation.bad_request', error.message);
}

/** A parameter with a default is always there for the handler, but a caller need not give it. */
function asCallersSeeIt(schema: FastifySchema): FastifySchema {
  const query = schema?.querystring as TObject | undefined;
  if (!query) return schema;
  const required = query.required?.filter((name) => query.properties[name]?.default === undefined);
  return { ...schema, querystring: { ...query, required } };
}

/** The HTTP application, with its error format and its description. Routes are added to it afterwards. */
export async function createApp(gate: Gate, refuse: Refuse): Promise<FastifyInstance> {
  function answerError(error: Error, reply: FastifyReply): FastifyReply {
    const refusal = refuse(fromFastify(error));
    const { code, message, retryable } = refusal;
    return withStatus(reply, refusal).send({ code, message, trace_id: reply.getHeader('X-Trace-Id'), retryable });
  }

  const app = Fastify({
    routerOptions: { maxParamLength: 2048 },
    frameworkErrors: (error, _request, reply) => answerError(error, reply as FastifyReply),
  });
  app.setErrorHandler((error: Error, _request, reply) => answerError(error, reply));
  app.setValidatorCompiler(compileQueryCheck);
  // Response schemas describe the API and type the handlers. As serialisers they would be slower on free-form JSON.
  app.setSerializerCompiler(() => (body) => JSON.stringify(body));
  guardRoutes(app, gate);
  app.setNotFoundHandler((request, reply) => {
    const [url = ''] = request.url.split('?');
    const allowed = METHODS.filter((method) => app.findRoute({ method, url }));
    if (allowed.length === 0)
      throw new Refusal(
        'validation.not_found',
        notOfferedAt(url) ?? 'There is no such route. /openapi.json lists them.',
      );
    reply.header('Allow', allowed.join(', '));
    throw new Refusal('validation.method_not_allowed', `This route takes ${allowed.join(' and ')}.`);
  });

  await app.register(swagger, {
    transform: ({ schema, url, route }) => ({
      schema: { ...asCallersSeeIt(schema), ...(route.config?.access === 'open' && { security: [] }) },
      url,
    }),
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Spanledger', version, description: 'What your agents did, and what it cost.' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }],
    },
  });
  app.get(
    '/openapi.json',
    { config: { access: 'read' }, schema: { summary: 'This description', tags: ['daemon'] } },
    () => app.swagger(),
  );
  return app;
}
