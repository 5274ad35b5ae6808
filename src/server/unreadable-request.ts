import { STATUS_CODES } from 'node:http';
import { codeOf, type Refusal } from '../model/errors.js';
import { newRequestIds } from '../runtime/logger.js';

const CAUSES = new Map<string | undefined, [status: number, message: string]>([
  ['HPE_HEADER_OVERFLOW', [431, 'The URL and headers are too large.']],
  ['ERR_HTTP_REQUEST_TIMEOUT', [408, 'The request did not arrive within limits.request_timeout_ms.']],
]);
const NOT_HTTP = 'The request is not HTTP/1.1. TLS needs http.tls, and gRPC goes to grpc.port.';

/** The whole HTTP answer to a request that Node's parser gave up on. Node's own has no body and no X-Trace-Id. */
export function answerToUnreadable(error: Error): string {
  const [status, message] = CAUSES.get(codeOf(error)) ?? [400, NOT_HTTP];
  const refusal = { code: 'validation.bad_request', message, retryable: status === 408 } as const;
  return rawError(status, refusal, newRequestIds().trace_id);
}

/** An error as a whole HTTP answer, for a socket that has no response object. */
export function rawError(status: number, error: Omit<Refusal, 'name'>, trace_id: string): string {
  const body = JSON.stringify({ code: error.code, message: error.message, trace_id, retryable: error.retryable });
  return [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `X-Trace-Id: ${trace_id}`,
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
    'Connection: close',
    '',
    body,
  ].join('\r\n');
}
