import { promisify } from 'node:util';
import { Client, credentials } from '@grpc/grpc-js';
import { messageType } from '../dist/wire/protos.js';
import { keyValues } from '../scripts/sandbox/attributes.js';

const Request = messageType('ExportTraceServiceRequest');
const EXPORT = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';
const RESOURCE = { attributes: keyValues({ 'service.name': 'support-desk', 'telemetry.sdk.language': 'nodejs' }) };

export function encodeOtlp(batch) {
  const spans = batch.map(({ startMs, endMs, attributes, ...span }) => ({
    ...span,
    startTimeUnixNano: `${startMs}000000`,
    endTimeUnixNano: `${endMs}000000`,
    attributes: keyValues(attributes),
  }));
  const resourceSpans = [{ resource: RESOURCE, scopeSpans: [{ scope: { name: 'bench' }, spans }] }];
  return Request.encode({ resourceSpans }).finish();
}

/** A transport: `encode` runs before the clock starts, and `connect` returns what sends one encoded request. */
export const otlpGrpc = {
  encode: encodeOtlp,
  connect({ grpcAddress }, cleanup, method = EXPORT) {
    const client = new Client(grpcAddress, credentials.createInsecure());
    cleanup.add(() => client.close());
    const asIs = (bytes) => bytes;
    const call = promisify(client.makeUnaryRequest.bind(client));
    return (request) => call(method, asIs, asIs, request);
  },
};
