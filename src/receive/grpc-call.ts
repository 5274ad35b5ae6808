import type { Metadata, ServiceDefinition, sendUnaryData } from '@grpc/grpc-js';
import type { Host } from '../host.js';
import type { Access, Caller } from '../model/caller.js';
import { logContext } from '../observe/logger.js';
import type { Ticket } from '../pipeline/admission.js';
import { newRequestIds } from './request-ids.js';
import { grpcErrorOf, toRefusal } from './status.js';

/** What every kind of gRPC call has. */
export interface GrpcCall {
  metadata: Metadata;
  getPath(): string;
  getPeer(): string;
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
  const header = (name: string) => call.metadata.get(name)[0]?.toString();
  logContext.run(newRequestIds(), async () => {
    const ticket = host.admission.enter();
    try {
      const credentials = {
        token: /^bearer\s+(.+)$/i.exec(header('authorization') ?? '')?.[1],
        resource: call.getPath(),
        ipAddress: call.getPeer().replace(/:\d+$/, ''),
        userAgent: header('user-agent') ?? null,
      };
      answer(null, await work(host.gate.admit(credentials, need), ticket));
    } catch (error) {
      const refusal = toRefusal(error, host.log('receive'), 'internal.unavailable');
      host.announcements.announce('refused', refusal);
      answer(grpcErrorOf(refusal));
    } finally {
      ticket.release();
    }
  });
}
