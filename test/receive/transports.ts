import { gzipSync } from 'node:zlib';
import { compressionAlgorithms } from '@grpc/grpc-js';
import { messageType } from '../../src/wire/protos.js';
import { toProtobuf } from '../support/otlp.js';

function decode(typeName, bytes) {
  const type = messageType(typeName);
  return type.toObject(type.decode(bytes), { longs: String });
}

function retrySeconds({ details = [] }) {
  const [info] = details;
  if (!info) return undefined;
  return info.value ? Number(decode('RetryInfo', info.value).retryDelay.seconds) : Number.parseInt(info.retryDelay, 10);
}

const refusal = (status, rpc) => ({ status, code: rpc.code, message: rpc.message, retrySeconds: retrySeconds(rpc) });

function overHttp(name, contentType, encode, parse) {
  return {
    name,
    contentType,
    encode,
    statuses: { ok: 200, badData: 400, tooLarge: 413, tryAgain: 503 },
    async send(daemon, body, { gzip } = {}) {
      const bytes = body instanceof Uint8Array ? body : encode(body);
      const headers = { 'content-type': contentType, ...(gzip && { 'content-encoding': 'gzip' }) };
      const response = await daemon.post('/v1/traces', gzip ? gzipSync(bytes) : bytes, headers);
      const answer = Buffer.from(await response.arrayBuffer());
      if (!response.ok) return refusal(response.status, parse('google.rpc.Status', answer));
      return { status: response.status, ...parse('ExportTraceServiceResponse', answer) };
    },
  };
}

export const httpProtobuf = overHttp('HTTP protobuf', 'application/x-protobuf', toProtobuf, decode);

export const httpJson = overHttp(
  'HTTP JSON',
  'application/json',
  (body) => Buffer.from(JSON.stringify(body)),
  (_typeName, bytes) => JSON.parse(bytes),
);

export const grpc = {
  name: 'gRPC',
  encode: toProtobuf,
  statuses: { ok: 0, badData: 3, tooLarge: 8, tryAgain: 14 },
  async send(daemon, body, { gzip } = {}) {
    try {
      const channel = gzip ? { 'grpc.default_compression_algorithm': compressionAlgorithms.gzip } : {};
      const { partialSuccess: partial } = await daemon.exportGrpc(body, channel);
      return { status: 0, partialSuccess: partial && { ...partial, rejectedSpans: String(partial.rejectedSpans) } };
    } catch (error) {
      if (!error.metadata) throw error;
      const [details] = error.metadata.get('grpc-status-details-bin');
      const rpc = details ? decode('google.rpc.Status', details) : { code: error.code };
      return refusal(error.code, { ...rpc, message: error.details });
    }
  },
};

/**
 * The three ways in. `send` takes OTLP JSON or ready bytes, and gives `{status, partialSuccess}` or
 * `{status, code, message, retrySeconds}`.
 */
export const TRANSPORTS = [grpc, httpProtobuf, httpJson];
