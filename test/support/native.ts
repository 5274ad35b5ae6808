import { once } from 'node:events';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { credentials, loadPackageDefinition, Metadata } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { onTestFinished } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { packagePath } from '../../src/package.js';
import { nanos } from './otlp.js';

const options = { keepCase: true, longs: Number, enums: String, defaults: true };
const definition = loadSync(packagePath('proto/spanledger/v1/spanledger.proto'), options);
export const { TraceService } = loadPackageDefinition(definition).spanledger.v1;

/** The native service for the running test, from the .proto alone. Unary methods give promises. */
export function nativeStub({ grpcAddress }, token?) {
  const stub = new TraceService(grpcAddress, credentials.createInsecure(), { 'grpc.use_local_subchannel_pool': 1 });
  onTestFinished(() => stub.close());
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);
  const unary = Object.keys(TraceService.service).map((name) => [
    name,
    (request) => promisify(stub[name].bind(stub))(request, metadata),
  ]);
  return { ...Object.fromEntries(unary), EmitSpansStream: () => stub.EmitSpansStream(metadata) };
}

export function nativeSpan(trace_id, span_id, { type = 'event', at = Date.now(), ms = 100, ...rest } = {}) {
  const times = {
    start_time_unix_nano: nanos(at),
    end_time_unix_nano: ms === null ? 0 : nanos(new Date(at).getTime() + ms),
  };
  return { trace_id, span_id, name: span_id, type: `SPAN_TYPE_${type.toUpperCase()}`, ...times, ...rest };
}

/** It costs $0.0035: 1000 × $2.50 + 100 × $10 a million. */
export const MODEL_CALL = {
  type: 'llm_call',
  provider: 'openai',
  model: 'gpt-4o',
  usage: { input_tokens: 1000, output_tokens: 100 },
};

/** A client for the running test, and its warnings. It waits long, so that a busy machine changes nothing. */
export function clientForTest(endpoint, options = {}) {
  const warnings = [];
  const patient = { waitMs: 30_000, timeoutMs: 30_000, flushIntervalMs: 3_600_000 };
  const client = createClient({ endpoint, ...patient, onWarning: (warning) => warnings.push(warning), ...options });
  onTestFinished(() => client.close());
  return { client, warnings };
}

/** The address of a server that takes connections and never says a word. */
export async function silentServer() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {}))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return `127.0.0.1:${server.address().port}`;
}

/** `{trace, spans}`, once the aggregator has caught up. */
export async function settledTrace(daemon, id) {
  await daemon.settled();
  return daemon.read(id);
}

export async function delegations(daemon, filters = {}) {
  await daemon.settled();
  return (await daemon.get(`/v1/delegations?${new URLSearchParams(filters)}`)).body.records;
}
