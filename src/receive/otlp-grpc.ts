import type { handleUnaryCall, Server, ServiceDefinition } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import { DEFAULT_ORG } from '../model/ids.js';
import { type Logger, logContext } from '../observe/logger.js';
import type { Admission } from '../pipeline/admission.js';
import type { Intake } from '../pipeline/intake.js';
import { exportResponse, SIGNALS } from './otlp-signals.js';
import { newRequestIds } from './request-ids.js';
import { grpcErrorOf, toRefusal } from './status.js';

export interface ReceiverOptions {
  intake: Intake;
  admission: Admission;
  log: Logger;
}

/** Hands handlers the request's bytes: decoding is theirs, so that its faults get the right status. */
function takingBytes(service: ServiceDefinition): ServiceDefinition {
  const methods = Object.entries(service).map(([name, method]) => [
    name,
    { ...method, requestDeserialize: (bytes: Buffer) => bytes },
  ]);
  return Object.fromEntries(methods);
}

export function addOtlpServices(
  server: Server,
  services: PackageDefinition,
  { intake, admission, log }: ReceiverOptions,
): void {
  for (const signal of SIGNALS) {
    const Export: handleUnaryCall<Buffer, object> = (call, answer) =>
      logContext.run(newRequestIds(), async () => {
        const ticket = admission.enter();
        try {
          ticket.grow(call.request.length);
          answer(null, exportResponse(signal, await signal.take(intake, DEFAULT_ORG, call.request, 'protobuf')));
        } catch (error) {
          answer(grpcErrorOf(toRefusal(error, log, 'internal.unavailable')));
        } finally {
          ticket.release();
        }
      });
    server.addService(takingBytes(services[signal.service] as ServiceDefinition), { Export });
  }
}
