import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';

const root = protobuf.loadSync(fileURLToPath(new URL('../../proto/spanledger/v1/spanledger.proto', import.meta.url)));
const service = root.resolveAll().lookupService('spanledger.v1.TraceService');

export type Method =
  'CreateTrace' | 'EmitSpans' | 'FinishTrace' | 'RecordDelegation' | 'ListDelegations' | 'ReportAgentCounts';

function typesOf(method: Method) {
  const { resolvedRequestType: request, resolvedResponseType: response } = service.methods[method] ?? {};
  if (!request || !response) throw new Error(`spanledger.proto has no method ${method}.`);
  return { request, response };
}

export function encodeRequest(method: Method, fields: object): Uint8Array {
  return typesOf(method).request.encode(fields).finish();
}

/** Fields that are not set are left out. */
export function decodeResponse<Response>(method: Method, bytes: Uint8Array): Partial<Response> {
  const { response } = typesOf(method);
  return response.toObject(response.decode(bytes), { longs: Number }) as Partial<Response>;
}
