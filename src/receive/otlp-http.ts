import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../model/errors.js';
import type { Encoding } from '../pipeline/intake.js';
import { type BodyOptions, withBody } from '../server/read-body.js';
import { type Refuse, statusBytes, statusJson, withStatus } from '../server/status.js';
import { messageType } from '../wire/protos.js';
import { otlpSchema } from './otlp-schema.js';
import { exportResponse, type Signal } from './otlp-signals.js';

const MEDIA_TYPES = new Map<string, Encoding>([
  ['application/x-protobuf', 'protobuf'],
  ['application/protobuf', 'protobuf'],
  ['application/json', 'json'],
]);

function mediaTypeOf(request: FastifyRequest): string {
  return request.headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}

/** Answers in the request's own content type. As bytes, or Fastify would add a charset to it. */
function answer(request: FastifyRequest, reply: FastifyReply, json: object, protobuf: () => Uint8Array): FastifyReply {
  const mediaType = mediaTypeOf(request);
  if (MEDIA_TYPES.get(mediaType) === 'protobuf') return reply.type(mediaType).send(Buffer.from(protobuf()));
  return reply.type('application/json').send(Buffer.from(JSON.stringify(json)));
}

function unsupportedMediaType(): Refusal {
  return new Refusal(
    'validation.unsupported_media_type',
    'Content-Type must be application/x-protobuf or application/json.',
  );
}

/** OTLP over HTTP. Give it a Fastify scope of its own: it reads bodies itself, and its errors are OTLP's. */
export function addOtlpRoutes(app: FastifyInstance, signals: Signal[], refuse: Refuse, options: BodyOptions): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  app.setErrorHandler((error: Error & { statusCode?: number }, request, reply) => {
    const refusal = refuse(error.statusCode === 415 ? unsupportedMediaType() : error);
    return answer(request, withStatus(reply, refusal), statusJson(refusal), () => statusBytes(refusal));
  });

  for (const [signal, url] of signals.flatMap((signal) => signal.paths.map((url) => [signal, url] as const))) {
    const Response = messageType(signal.responseType);
    const config = { access: 'write' as const, swaggerTransform: () => ({ url, schema: otlpSchema(signal) }) };
    app.post(url, { config }, async (request, reply) => {
      const encoding = MEDIA_TYPES.get(mediaTypeOf(request));
      if (!encoding) throw unsupportedMediaType();
      const receipt = await withBody(request.raw, options, (body) => signal.take(request.caller.org, body, encoding));
      const response = exportResponse(signal, receipt);
      reply.header('X-Spanledger-Stored', receipt.stored).header('X-Spanledger-Duplicates', receipt.duplicates);
      return answer(request, reply, response, () => Response.encode(Response.fromObject(response)).finish());
    });
  }
}
