import { Type } from '@sinclair/typebox';
import type { FastifySchema } from 'fastify';
import type { Signal } from './otlp-signals.js';

function inBothEncodings(schema: object) {
  const bytes = { type: 'string', contentMediaType: 'application/x-protobuf' };
  return { content: { 'application/json': { schema }, 'application/x-protobuf': { schema: bytes } } };
}

const RpcStatus = Type.Object({
  code: Type.Integer({ description: 'The gRPC status code' }),
  message: Type.String(),
  details: Type.Optional(Type.Array(Type.Object({ '@type': Type.String(), retryDelay: Type.String() }))),
});

/** An OTLP route in `/openapi.json`. It only describes: the decoders do the checking. */
export function otlpSchema({ noun, rejectedField }: Signal): FastifySchema {
  const partialSuccess = Type.Optional(Type.Object({ [rejectedField]: Type.String(), errorMessage: Type.String() }));
  return {
    summary: `Take an OTLP request of ${noun}s, as protobuf or JSON`,
    tags: ['ingest'],
    body: inBothEncodings({ type: 'object', description: 'An OTLP export request, plain or compressed' }),
    response: {
      200: {
        description: 'Committed. `partialSuccess` is set if some were rejected',
        ...inBothEncodings(Type.Object({ partialSuccess })),
      },
      '4xx': { description: 'Refused. Do not send it again', ...inBothEncodings(RpcStatus) },
      '5xx': { description: 'Not acknowledged. Send it again after Retry-After', ...inBothEncodings(RpcStatus) },
    },
  };
}
