import type { handleUnaryCall, ServiceDefinition } from '@grpc/grpc-js';
import type { Host } from '../host.js';
import { answerCall, takingBytes } from '../server/grpc-call.js';
import { exportResponse, type Signal } from './otlp-signals.js';

export function addOtlpServices(host: Host, signals: Signal[]): void {
  for (const signal of signals) {
    const Export: handleUnaryCall<Buffer, object> = (call, answer) =>
      answerCall(host, call, answer, 'write', async ({ org }, ticket) => {
        ticket.grow(call.request.length);
        return exportResponse(signal, await signal.take(org, call.request, 'protobuf'));
      });
    host.grpc.addService(takingBytes(host.services[signal.service] as ServiceDefinition), { Export });
  }
}
