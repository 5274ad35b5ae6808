import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { expect } from 'vitest';
import { messageType } from '../../src/wire/protos.js';
import { toProtobuf } from './otlp.js';

const TraceResponse = messageType('ExportTraceServiceResponse');
const EXPORT = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';

/** One unary gRPC call, bytes in and bytes out. */
export async function grpcCall(address, path, bytes, { channel = {}, metadata = {} } = {}) {
  const client = new Client(address, credentials.createInsecure(), { 'grpc.use_local_subchannel_pool': 1, ...channel });
  const headers = new Metadata();
  for (const [key, value] of Object.entries(metadata)) headers.set(key, value);
  const same = (message) => message;
  try {
    return await new Promise((resolve, reject) => {
      client.makeUnaryRequest(path, same, same, bytes, headers, (error, answer) =>
        error ? reject(error) : resolve(answer),
      );
    });
  } finally {
    client.close();
  }
}

/** Talks to a daemon from outside, as a sender and as a reader. */
export function clientOf({ url, grpcPort }, headers = {}) {
  const client = {
    url,
    grpcAddress: `127.0.0.1:${grpcPort}`,

    async get(path) {
      const response = await fetch(url + path, { headers });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },

    /** A string or buffer is sent as it is; anything else as JSON. */
    post(path, body, more = {}) {
      const raw = typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body);
      return fetch(url + path, {
        method: 'POST',
        body: raw,
        headers: { 'content-type': 'application/json', ...headers, ...more },
      });
    },

    /** Sends OTLP JSON, expects 200, and returns the answer. */
    async export(body) {
      const response = await client.post('/v1/traces', body);
      const answer = await response.json();
      expect(response.status, JSON.stringify(answer)).toBe(200);
      return answer;
    },

    async exportGrpc(body, channel = {}) {
      const bytes = body instanceof Uint8Array ? body : toProtobuf(body);
      const answer = await grpcCall(client.grpcAddress, EXPORT, bytes, { channel, metadata: headers });
      return TraceResponse.toObject(TraceResponse.decode(answer), { longs: Number });
    },

    /** `{trace, spans}`, once the totals cover every span. */
    async read(id) {
      let body;
      await expect
        .poll(async () => {
          ({ body } = await client.get(`/v1/traces/${encodeURIComponent(id)}`));
          return body.trace !== undefined && (body.next_cursor !== null || body.trace.span_count === body.spans.length);
        })
        .toBe(true);
      return body;
    },

    trace: async (id) => (await client.read(id)).trace,
    spans: async (id) => (await client.read(id)).spans,
  };
  return client;
}
