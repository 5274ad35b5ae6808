import type { handleUnaryCall, ServiceDefinition } from '@grpc/grpc-js';
import type { Host } from '../host.js';
import type { Access } from '../model/caller.js';
import type { TraceDeclaration } from '../model/declaration.js';
import { Refusal } from '../model/errors.js';
import { readFinish, readOpening } from '../normalise/native/read-trace-calls.js';
import { answerCall, takingBytes } from '../server/grpc-call.js';
import { recordMethods } from './native-records.js';
import { createStreamAnswerer, type Method } from './native-stream.js';

function traceMethods({ intake, settings: { limits } }: Host) {
  async function declare(org: string, declaration: TraceDeclaration): Promise<object> {
    const { rejections } = await intake.declare(org, declaration);
    if (rejections.count > 0) throw new Refusal('validation.bad_request', `${rejections.explain('trace')}.`);
    return { traceId: declaration.traceId };
  }

  const create: Method = ({ org }, bytes) => declare(org, readOpening(bytes, limits));
  const finish: Method = ({ org }, bytes) => declare(org, readFinish(bytes, limits));
  const emit: Method = async ({ org }, bytes) => {
    const { stored, duplicates, rejections } = await intake.spans(org, bytes, 'native');
    return {
      storedSpans: stored,
      duplicateSpans: duplicates,
      rejectedSpans: rejections.count,
      errorMessage: rejections.explain('span'),
    };
  };
  return { create, emit, finish };
}

export function addNativeService(host: Host): void {
  const unary =
    (need: Access, method: Method): handleUnaryCall<Buffer, object> =>
    (call, answer) =>
      answerCall(host, call, answer, need, (caller, ticket) => {
        ticket.grow(call.request.length);
        return method(caller, call.request);
      });

  const traces = traceMethods(host);
  const records = recordMethods(host);
  host.grpc.addService(takingBytes(host.services['spanledger.v1.TraceService'] as ServiceDefinition), {
    CreateTrace: unary('write', traces.create),
    EmitSpans: unary('write', traces.emit),
    EmitSpansStream: createStreamAnswerer(host, traces.emit),
    FinishTrace: unary('write', traces.finish),
    RecordDelegation: unary('write', records.recordDelegation),
    ListDelegations: unary('read', records.listDelegations),
    ReportAgentCounts: unary('write', records.reportAgentCounts),
  });
}
