import type { Metadata, ServiceDefinition, sendUnaryData } from '@grpc/grpc-js';
import type { Credentials, Gate } from '../auth/gate.js';
import type { Host } from '../host.js';
import type { Access, Caller } from '../model/caller.js';
import type { Ticket } from '../pipeline/admission.js';
import { type LogContext, logContext } from '../runtime/logger.js';
import { requestIdsOf } from './request-ids.js';
import { grpcErrorOf, toRefusal } from './status.js';

/** What every kind of gRPC call has. */
export interface GrpcCall {
  metadata: Metadata;
  getPath(): string;
  getPeer(): string;
}

function headersOf({ metadata }: GrpcCall) {
  return (name: string) => metadata.get(name).join(',') || undefined;
}

export function grpcCredentials(gate: Gate, call: GrpcCall): Credentials {
  return gate.credentialsIn(headersOf(call), call.getPeer().replace(/:\d+$/, ''), call.getPath());
}

export function grpcRequestIds(gate: Gate, call: GrpcCall): LogContext {
  return requestIdsOf(gate, headersOf(call));
}

/** Hands handlers the request's bytes: decoding is theirs, so that its faults get the right status. */
export function takingBytes(service: ServiceDefinition): ServiceDefinition {
  const methods = Object.entries(service).map(([name, method]) => [
    name,
    { ...method, requestDeserialize: (bytes: Buffer) => bytes },
  ]);
  return Object.fromEntries(methods);
}

/** Runs one call: its log ids, its caller, its room in the admission, and its status. */
export function answerCall<Answer>(
  host: Host,
  call: GrpcCall,
  answer: sendUnaryData<Answer>,
  need: Access,
  work: (caller: Caller, ticket: Ticket) => Promise<Answer>,
): void {
  logContext.run(grpcRequestIds(host.gate, call), async () => {
    const ticket = host.admission.enter();
    try {
      const credentials = grpcCredentials(host.gate, call);
      answer(null, await work(host.gate.admit(credentials, need), ticket));
    } catch (error) {
      const refusal = toRefusal(error, host.log('receive'), 'internal.unavailable');
      host.bus.emit('refused', refusal);
      answer(grpcErrorOf(refusal));
    } finally {
      ticket.release();
    }
  });
}
