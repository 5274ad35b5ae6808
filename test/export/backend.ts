import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { Metadata, Server, ServerCredentials } from '@grpc/grpc-js';
import { expect, onTestFinished } from 'vitest';
import { messageType } from '../../src/wire/protos.js';
import { newTraceId, request, span } from '../support/otlp.js';

export const PROTOCOLS = ['grpc', 'http'];

const SIGNALS = {
  traces: ['trace', 'Trace', 'Spans', 'spans'],
  logs: ['logs', 'Logs', 'Logs', 'logRecords'],
  metrics: ['metrics', 'Metrics', 'Metrics', 'metrics'],
};

/** Answers that mean the same on both protocols. */
export const UNAVAILABLE = { grpc: 14, http: 503 };
export const BAD_DATA = { grpc: 3, http: 400 };
export const TOO_LARGE = { grpc: 8, http: 413, message: 'grpc: received message larger than max (5 vs. 4)' };
export const throttled = (seconds) => ({ grpc: 8, http: 429, seconds });
export const never = () => new Promise(() => {});

const encode = (name, fields) => Buffer.from(messageType(name).encode(fields).finish());
const success = (answer) => encode('ExportTraceServiceResponse', { partialSuccess: answer?.partialSuccess });

function rpcStatus({ grpc, message, seconds }) {
  const retryInfo = { type_url: 'type.googleapis.com/google.rpc.RetryInfo' };
  const details = seconds ? [{ ...retryInfo, value: encode('RetryInfo', { retryDelay: { seconds } }) }] : [];
  return encode('google.rpc.Status', { code: grpc, message, details });
}

/** A request as protobufjs reads it, and its items, each with its resource and scope. */
export function decode(signal, bytes) {
  const [, service, group, list] = SIGNALS[signal];
  const type = messageType(`Export${service}ServiceRequest`);
  const body = type.toObject(type.decode(bytes), { longs: String, bytes: String });
  const items = body[`resource${group}`].flatMap((outer) =>
    outer[`scope${group}`].flatMap((inner) =>
      inner[list].map((item) => ({ ...item, resource: outer.resource, scope: inner.scope })),
    ),
  );
  return { body, items };
}

async function listenGrpc(port, tls, take) {
  const server = new Server();
  const same = (bytes) => bytes;
  for (const [signal, [folder, service]] of Object.entries(SIGNALS)) {
    const path = `/opentelemetry.proto.collector.${folder}.v1.${service}Service/Export`;
    const handle = async (call, reply) => {
      const answer = await take(signal, call.request, call.metadata.getMap());
      if (!answer?.grpc) return reply(null, success(answer));
      const metadata = new Metadata();
      metadata.set('grpc-status-details-bin', rpcStatus(answer));
      reply({ code: answer.grpc, details: answer.message ?? 'no', metadata });
    };
    server.register(path, handle, same, same, 'unary');
  }
  const pair = tls && { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) };
  const credentials = tls
    ? ServerCredentials.createSsl(Buffer.from(tls.ca), [pair], true)
    : ServerCredentials.createInsecure();
  onTestFinished(() => server.forceShutdown());
  return new Promise((resolve, reject) =>
    server.bindAsync(`127.0.0.1:${port}`, credentials, (error, bound) => (error ? reject(error) : resolve(bound))),
  );
}

async function listenHttp(port, tls, take) {
  const server = tls ? https.createServer({ ...tls, requestCert: true }) : http.createServer();
  server.on('request', async (incoming, reply) => {
    const { headers, url } = incoming;
    const sent = await buffer(incoming);
    const bytes = headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
    const answer = await take(/\/v1\/(\w+)/.exec(url)[1], bytes, { ...headers, url });
    if (answer?.seconds) reply.setHeader('retry-after', answer.seconds);
    reply.writeHead(answer?.http ?? 200, { 'content-type': 'application/x-protobuf' });
    reply.end(answer?.http ? rpcStatus({ ...answer, seconds: 0 }) : success(answer));
  });
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address().port;
}

/**
 * An OTLP backend on loopback, for the running test. `answer(request, index)` may give a failure or a
 * `{partialSuccess}`, and may be replaced. `items` holds those of the requests that it took.
 */
export async function startBackend(protocol, { port = 0, tls, answer = () => undefined } = {}) {
  const backend = { answer, requests: [], items: [] };
  const bound = await (protocol === 'grpc' ? listenGrpc : listenHttp)(port, tls, async (signal, bytes, headers) => {
    const received = { signal, bytes, headers, atMs: performance.now(), ...decode(signal, bytes) };
    const given = await backend.answer(received, backend.requests.push(received) - 1);
    if (!given?.[protocol]) backend.items.push(...received.items);
    return given;
  });
  return Object.assign(backend, {
    port: bound,
    exporter: (more = {}) => exporterAt(bound, protocol, more),
    names: () => backend.items.map(({ name }) => name).sort(),
    async received(count) {
      await expect.poll(() => backend.items.length).toBeGreaterThanOrEqual(count);
      return backend.items;
    },
  });
}

export function exporterAt(port, protocol, more = {}) {
  return { endpoint: `127.0.0.1:${port}`, protocol, insecure: true, batch_timeout_ms: 0, ...more };
}

/** Attributes by key, each as its AnyValue. */
export const attributesOf = ({ attributes = [] }) => Object.fromEntries(attributes.map((a) => [a.key, a.value]));

export const numbered = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}${n}`).sort();

/** One trace of spans with these names. */
export function spansNamed(...names) {
  const traceId = newTraceId();
  return request(names.flat().map((id) => span(traceId, { id })));
}

/** Waits until the outbox holds nothing that is still to be sent. */
export const drained = (database) =>
  expect.poll(() => database.query('SELECT id FROM outbox WHERE refusal IS NULL')).toEqual([]);
