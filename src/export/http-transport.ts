import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { messageOf } from '../model/errors.js';
import { version } from '../package.js';
import { httpClient, retryAfterMs } from '../runtime/http-client.js';
import type { Destination, SignalName } from './destination.js';
import { type Delivery, delivered, readRpcStatus, type Transport } from './transport.js';

/** OTLP's four, and a proxy's demand for a password, which says nothing of the batch. */
const RETRYABLE = new Set([407, 429, 502, 503, 504]);
const MAY_LIE_IN_ITEMS = new Set([400, 422, 500]);
const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;

async function readResponse(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    bytes += chunk.length;
    if (bytes > MAX_RESPONSE_BYTES) return Buffer.alloc(0);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function deliveryOf(response: IncomingMessage, body: Buffer): Delivery {
  const { statusCode = 0, headers } = response;
  if (statusCode >= 200 && statusCode < 300) return delivered(body);
  const status = /protobuf/.test(headers['content-type'] ?? '') ? readRpcStatus(body) : { message: body.toString() };
  const reason = `HTTP ${statusCode}${status.message ? `: ${status.message}` : ''}`;
  if (statusCode === 413) return { outcome: 'too_large', reason };
  if (!RETRYABLE.has(statusCode))
    return { outcome: 'refused', reason, mayLieInItems: MAY_LIE_IN_ITEMS.has(statusCode) };
  return { outcome: 'retry', reason, afterMs: retryAfterMs(response) ?? status.retryAfterMs };
}

export function openTransport(destination: Destination, signal: SignalName): Transport {
  const url = new URL(destination.url);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/v1/${signal}`;
  const client = httpClient(url, destination.proxy, destination.tls);
  const isGzipped = destination.compression === 'gzip';
  const headers = {
    'user-agent': `spanledger/${version}`,
    ...destination.headers,
    'content-type': 'application/x-protobuf',
    ...(isGzipped && { 'content-encoding': 'gzip' }),
  };

  return {
    close: client.close,
    async send(request) {
      const timeout = AbortSignal.timeout(destination.timeout_ms);
      try {
        const body = isGzipped ? await promisify(gzip)(request) : request;
        const response = await client.post(body, headers, timeout);
        // The status has been heard, even if the connection breaks before the body.
        return deliveryOf(response, await readResponse(response).catch(() => Buffer.alloc(0)));
      } catch (error) {
        const reason = timeout.aborted ? `no answer within ${destination.timeout_ms} ms` : messageOf(error);
        return { outcome: 'retry', reason };
      }
    },
  };
}
