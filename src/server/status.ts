// The one place where a failure becomes a gRPC or HTTP status.

import { status as grpcStatus, Metadata, type StatusObject } from '@grpc/grpc-js';
import type { FastifyReply } from 'fastify';
import { Refusal, type RefusalCode } from '../model/errors.js';
import type { EventBus } from '../runtime/event-bus.js';
import { errorFields, type Logger } from '../runtime/logger.js';
import { messageType } from '../wire/protos.js';

export const RETRY_AFTER_SECONDS = 1;

const STATUSES: Record<RefusalCode, { http: number; grpc: grpcStatus }> = {
  'auth.unauthenticated': { http: 401, grpc: grpcStatus.UNAUTHENTICATED },
  'auth.forbidden': { http: 403, grpc: grpcStatus.PERMISSION_DENIED },
  'validation.bad_request': { http: 400, grpc: grpcStatus.INVALID_ARGUMENT },
  'validation.bad_filter': { http: 400, grpc: grpcStatus.INVALID_ARGUMENT },
  'validation.not_found': { http: 404, grpc: grpcStatus.NOT_FOUND },
  'validation.method_not_allowed': { http: 405, grpc: grpcStatus.UNIMPLEMENTED },
  'validation.unsupported_media_type': { http: 415, grpc: grpcStatus.INVALID_ARGUMENT },
  // Without RetryInfo, SDKs do not send it again, which is right: it would be too large again.
  'policy.too_large': { http: 413, grpc: grpcStatus.RESOURCE_EXHAUSTED },
  'internal.unavailable': { http: 503, grpc: grpcStatus.UNAVAILABLE },
  'internal.error': { http: 500, grpc: grpcStatus.INTERNAL },
};

const RpcStatus = messageType('google.rpc.Status');
const RetryInfo = messageType('google.rpc.RetryInfo');

export function httpStatusOf(refusal: Refusal): number {
  return STATUSES[refusal.code].http;
}

/** Sets a refusal's status, and the headers that go with it. */
export function withStatus(reply: FastifyReply, refusal: Refusal): FastifyReply {
  if (refusal.retryable) reply.header('Retry-After', RETRY_AFTER_SECONDS);
  if (refusal.code === 'auth.unauthenticated') reply.header('WWW-Authenticate', 'Bearer');
  return reply.code(httpStatusOf(refusal));
}

type Unexpected = 'internal.unavailable' | 'internal.error';

/** Anything but a refusal is a fault of ours. A sender is told to try again, so that it keeps its data. */
export function toRefusal(error: unknown, log: Logger, whenUnexpected: Unexpected): Refusal {
  if (error instanceof Refusal) {
    const fields = { error_class: error.code, retryable: error.retryable };
    // These come in floods, and their cause has been logged once already.
    const floods = error.retryable || error.code === 'validation.not_found' || error.code.startsWith('auth.');
    log[floods ? 'debug' : 'warn'](fields, error.message);
    return error;
  }
  log.error({ error_class: 'internal.error', ...errorFields(error) }, 'a request failed unexpectedly');
  return new Refusal(whenUnexpected, 'The daemon failed on this request. Its log has the cause.');
}

/** Turns a whole request down: logs why, counts it, and gives what to answer. */
export type Refuse = (error: unknown) => Refusal;

export function createRefuse(bus: EventBus, log: Logger, whenUnexpected: Unexpected): Refuse {
  return (error) => {
    const refusal = toRefusal(error, log, whenUnexpected);
    bus.emit('refused', refusal);
    return refusal;
  };
}

/** `google.rpc.Status` in OTLP's JSON encoding. */
export function statusJson({ code, message, retryable }: Refusal) {
  const retryInfo = { '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay: `${RETRY_AFTER_SECONDS}s` };
  return { code: STATUSES[code].grpc, message, details: retryable ? [retryInfo] : undefined };
}

export function statusBytes(refusal: Refusal): Buffer {
  const { details, ...status } = statusJson(refusal);
  const value = RetryInfo.encode({ retryDelay: { seconds: RETRY_AFTER_SECONDS } }).finish();
  return Buffer.from(
    RpcStatus.encode({ ...status, details: details?.map((detail) => ({ type_url: detail['@type'], value })) }).finish(),
  );
}

export function grpcErrorOf(refusal: Refusal): StatusObject {
  const metadata = new Metadata();
  metadata.set('grpc-status-details-bin', statusBytes(refusal));
  return { code: STATUSES[refusal.code].grpc, details: refusal.message, metadata };
}
