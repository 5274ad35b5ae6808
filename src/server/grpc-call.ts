import type { handleUnaryCall, Metadata, ServiceDefinition, sendUnaryData } from '@grpc/grpc-js';
import type { Credentials, Gate } from '../auth/gate.js';
import type { Access, Caller } from '../model/caller.js';
import type { Admission, Ticket } from '../pipeline/admission.js';
import { type LogContext, logContext } from '../runtime/logger.js';
import { grpcErrorOf, type Refuse } from './status.js';

/** What every kind of gRPC call has. */
interface GrpcCall {
  metadata: Metadata;
  getPath(): string;
  getPeer(): string;
}

const headersOf = (metadata: Metadata) => (name: string) => metadata.get(name).join(',') || undefined;

export function grpcCredentials(gate: Gate, call: GrpcCall): Credentials {
  return gate.credentialsIn(headersOf(call.metadata), call.getPeer().replace(/:\d+$/, ''), call.getPath());
}

export const grpcRequestIds = (gate: Gate, metadata: Metadata): LogContext => gate.requestIdsIn(headersOf(metadata));

/** Hands handlers the request's bytes: decoding is theirs, so that its faults get the right status. */
export function takingBytes(service: ServiceDefinition): ServiceDefinition {
  const methods = Object.entries(service).map(([name, method]) => [
    name,
    { ...method, requestDeserialize: (bytes: Buffer) => bytes },
  ]);
  return Object.fromEntries(methods);
}

/** Runs one call: its log ids, its caller, its room in the admission, and its status. */
export type AnswerCall = <Answer>(
  call: GrpcCall,
  answer: sendUnaryData<Answer>,
  need: Access,
  work: (caller: Caller, ticket: Ticket) => Promise<Answer>,
) => void;

export function createAnswerCall(gate: Gate, admission: Admission, refuse: Refuse): AnswerCall {
  return (call, answer, need, work) =>
    logContext.run(grpcRequestIds(gate, call.metadata), async () => {
      const ticket = admission.enter();
      try {
        answer(null, await work(gate.admit(grpcCredentials(gate, call), need), ticket));
      } catch (error) {
        answer(grpcErrorOf(refuse(error)));
      } finally {
        ticket.release();
      }
    });
}

/** Answers one request of a service. */
export type Method = (caller: Caller, request: Buffer) => Promise<object>;

export function unary(answerCall: AnswerCall, need: Access, method: Method): handleUnaryCall<Buffer, object> {
  return (call, answer) =>
    answerCall(call, answer, need, (caller, ticket) => {
      ticket.grow(call.request.length);
      return method(caller, call.request);
    });
}
