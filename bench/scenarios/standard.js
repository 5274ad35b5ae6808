import { startDaemonScenario } from '../daemon-scenario.js';
import { otlpGrpc } from '../otlp-grpc.js';

/** OTLP over gRPC, with default settings, into an empty database. */
export const standard = {
  name: 'standard',
  baseline: 'reference',
  start: (context) => startDaemonScenario(context, { transport: otlpGrpc }),
};
