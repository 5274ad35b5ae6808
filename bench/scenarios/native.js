import { startDaemonScenario } from '../daemon-scenario.js';
import { nativeGrpc } from '../native-grpc.js';

/** The same spans through the native protocol's EmitSpans. */
export const native = {
  name: 'native',
  baseline: 'standard',
  start: (context) => startDaemonScenario(context, { transport: nativeGrpc }),
};
