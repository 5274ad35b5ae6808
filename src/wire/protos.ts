import { join } from 'node:path';
import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import protobuf from 'protobufjs';
import { packagePath } from '../package.js';

const PROTO_DIR = packagePath('proto');
const SERVICE_FILES = [
  'opentelemetry/proto/collector/trace/v1/trace_service.proto',
  'opentelemetry/proto/collector/logs/v1/logs_service.proto',
  'opentelemetry/proto/collector/metrics/v1/metrics_service.proto',
  'spanledger/v1/spanledger.proto',
  'spanledger/v1/events.proto',
];

const root = new protobuf.Root();
root.resolvePath = (_importer, file) => join(PROTO_DIR, file);
root.loadSync([...SERVICE_FILES, 'google/rpc/status.proto']).resolveAll();

/** A message type by its full name, or by the last part of it. */
export function messageType(name: string): protobuf.Type {
  return root.lookupType(name);
}

/** The gRPC services, as `@grpc/grpc-js` and reflection take them. */
export function loadServices(): PackageDefinition {
  return loadSync(SERVICE_FILES, { includeDirs: [PROTO_DIR], longs: String });
}
