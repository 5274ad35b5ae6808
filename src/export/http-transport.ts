import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { messageOf } from '../model/errors.js';
import { version } from '../package.js';
import type { Destination, SignalName } from './destination.js';
import { type Delivery, delivered, readRpcStatus, type Transport } from './transport.js';

const RETRYABLE = new Set([429, 502, 503, 504]);
const MAY_LIE_IN_ITEMS = new Set([400, 422, 500]);
const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;

/** Seconds, or a date. */
function retryAfterMs(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const delayMs = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(delayMs) ? undefined : delayMs;
}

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

function deliveryOf({ statusCode = 0, headers }: IncomingMessage, body: Buffer): Delivery {
  if (statusCode >= 200 && statusCode < 300) return delivered(body);
  const status = /protobuf/.test(headers['content-type'] ?? '') ? readRpcStatus(body) : { message: body.toString() };
  const reason = `HTTP ${statusCode}${status.message ? `: ${status.message}` : ''}`;
  if (statusCode === 413) return { outcome: 'too_large', reason };
  if (!RETRYABLE.has(statusCode))
    return { outcome: 'refused', reason, mayLieInItems: MAY_LIE_IN_ITEMS.has(statusCode) };
  return { outcome: 'retry', reason, afterMs: retryAfterMs(headers['retry-after']) ?? status.retryAfterMs };
}

export function httpTransport(destination: Destination, signal: SignalName): Transport {
  const url = new URL(destination.url);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/v1/${signal}`;
  const client = url.protocol === 'https:' ? https : http;
  const agent = new client.Agent({ keepAlive: true, ...destination.tls });
  const isGzipped = destination.compression === 'gzip';
  const headers = {
    'user-agent': `spanledger/${version}`,
    ...destination.headers,
    'content-type': 'application/x-protobuf',
    ...(isGzipped && { 'content-encoding': 'gzip' }),
  };

  return {
    close: () => agent.destroy(),
    async send(request) {
      const timeout = AbortSignal.timeout(destination.timeout_ms);
      try {
        const body = isGzipped ? await promisify(gzip)(request) : request;
        const response = await new Promise<IncomingMessage>((resolve, reject) => {
          client
            .request(url, { method: 'POST', agent, headers, signal: timeout }, resolve)
            .on('error', reject)
            .end(body);
        });
        // The status has been heard, even if the connection breaks before the body.
        return deliveryOf(response, await readResponse(response).catch(() => Buffer.alloc(0)));
      } catch (error) {
        const reason = timeout.aborted ? `no answer within ${destination.timeout_ms} ms` : messageOf(error);
        return { outcome: 'retry', reason };
      }
    },
  };
}
